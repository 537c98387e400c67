package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"
	"unicode/utf8"

	"tenter"
)

// step is a verb and its arguments.
type step []json.RawMessage

var (
	calls int
	hoard [][]byte
)

func (s step) text(i int) string { return parse[string](s[i]) }

func (s step) value(i int) any { return parse[any](s[i]) }

func (s step) run(ctx *tenter.Context) error {
	switch s.text(0) {
	case "set":
		return ctx.Set(s.text(1), s.value(2))
	case "remove":
		return ctx.Remove(s.text(1))
	case "delete":
		return ctx.Records(s.text(1)).Delete(s.value(2))
	case "narrow":
		return ctx.Narrow(parse[map[string]any](s[1]))
	case "echo":
		return ctx.RespondBytes(s.text(1), ctx.BodyBytes())
	case "redirect":
		return ctx.Redirect(303, s.text(1))
	case "webhook":
		return s.webhook(ctx)
	case "fail":
		return failure(s.text(1), s[2])
	case "wrap":
		return fmt.Errorf("wrapped: %w", failure(s.text(1), s[2]))
	case "throw":
		panic(s.text(1))
	case "try":
		err := parse[step](s[1]).run(ctx)
		if e, ok := errors.AsType[*tenter.Error](err); ok {
			return ctx.Set(s.text(2), map[string]any{"code": e.Code, "message": e.Message, "details": e.Details})
		}
		return err
	case "log":
		levels := map[string]func(string, ...any){"debug": ctx.Debugf, "info": ctx.Infof, "warn": ctx.Warnf, "error": ctx.Errorf}
		levels[s.text(1)]("%s", s.text(2))
		return nil
	case "print":
		_, err := fmt.Println(s.text(1))
		return err
	case "spin":
		for {
		}
	case "recurse":
		return fmt.Errorf("came back from a depth of %d", recurse(0))
	case "grow":
		for {
			hoard = append(hoard, make([]byte, 1<<20))
		}
	}
	result, err := s.result(ctx)
	if err != nil {
		return err
	}
	return ctx.Set(s.text(len(s)-1), result)
}

// result runs a step whose last argument says where its result goes.
func (s step) result(ctx *tenter.Context) (any, error) {
	switch s.text(0) {
	case "copy":
		value, ok, err := ctx.Get[any](s.text(1))
		if !ok {
			return "absent", err
		}
		return value, nil
	case "add":
		n, _, err := ctx.Get[int64](s.text(1))
		return n + parse[int64](s[2]), err
	case "measure":
		text, _, err := ctx.Get[string](s.text(1))
		return utf8.RuneCountInString(text), err
	case "random":
		return strconv.FormatUint(rand.Uint64(), 10), nil
	case "clock":
		return time.Now().Unix(), nil
	case "calls":
		calls++
		return calls, nil
	case "get":
		return ctx.Records(s.text(1)).Get[tenter.Row](s.value(2))
	case "find":
		return ctx.Records(s.text(1)).Matching(parse[tenter.Criteria](s[2])).Find[tenter.Row]()
	case "count":
		return ctx.Records(s.text(1)).Matching(parse[tenter.Criteria](s[2])).Count()
	case "create":
		return ctx.Records(s.text(1)).Create[tenter.Row](s.value(2))
	case "update":
		return ctx.Records(s.text(1)).Update[tenter.Row](s.value(2), s.value(3))
	case "query":
		return ctx.Query[tenter.Row](s.text(1), parse[[]any](s[2])...)
	case "enqueue":
		return ctx.Enqueue(s.text(1), s.value(2))
	case "enqueue_at":
		due, err := time.Parse(time.RFC3339, s.text(3))
		if err != nil {
			return nil, tenter.Internal("the time is not RFC 3339")
		}
		return ctx.EnqueueAt(s.text(1), s.value(2), due)
	case "hash":
		return ctx.HashPassword(s.text(1))
	case "verify":
		return ctx.VerifyPassword(s.text(1), s.text(2))
	case "sign":
		return ctx.SignToken(s.value(1), parse[time.Duration](s[2])*time.Second)
	case "digest":
		algorithms := map[string]tenter.Algorithm{
			"sha1": tenter.SHA1, "sha256": tenter.SHA256, "sha384": tenter.SHA384, "sha512": tenter.SHA512,
		}
		return ctx.Digest(algorithms[s.text(1)], s.text(2)).Hex(), nil
	case "send":
		return s.send(ctx)
	}
	panic("unknown step " + s.text(0))
}

func (s step) webhook(ctx *tenter.Context) error {
	given, _, err := ctx.Get[string](s.text(2))
	if err != nil {
		return err
	}

	if !ctx.ConstantTimeEqual(given, ctx.HMAC(tenter.SHA256, s.text(1), ctx.BodyBytes()).Hex()) {
		return tenter.ErrUnauthorized
	}
	return nil
}

func (s step) send(ctx *tenter.Context) (any, error) {
	request := tenter.Request{Method: s.text(1), URL: s.text(2), Header: tenter.Header{}, Body: []byte(s.text(4))}
	for name, value := range parse[map[string]string](s[3]) {
		request.Header[name] = []string{value}
	}
	response, err := ctx.Send(request)
	if err != nil {
		return nil, err
	}
	headers := map[string]string{}
	for name, values := range response.Header {
		headers[name] = values[len(values)-1]
	}
	return map[string]any{"status": response.Status, "headers": headers, "body": string(response.Body)}, nil
}

func recurse(depth int) int { return recurse(depth+1) + 1 }
