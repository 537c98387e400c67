package tenter

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"tenter/internal/host"
)

func TestEveryTagCrossesBothWays(t *testing.T) {
	for err, failure := range map[*Error]host.Failure{
		BadRequest("a"):              {Tag: host.BadRequest, Message: "a"},
		ErrUnauthorized:              {Tag: host.Unauthorized},
		Forbidden(""):                {Tag: host.Forbidden},
		NotFound("gone"):             {Tag: host.NotFound, Message: "gone"},
		Conflict("a"):                {Tag: host.Conflict, Message: "a"},
		Invalid("f", "c", "m"):       {Tag: host.Validation, Fields: [][3]string{{"f", "m", "c"}}},
		RateLimited(7 * time.Second): {Tag: host.RateLimited, Seconds: 7},
		Internal("a"):                {Tag: host.Internal, Message: "a"},
		Declared("X", nil):           {Tag: host.Declared, Code: "X"},

		Declared("X", Row{"a": "b"}).WithMessage("m"): {Tag: host.Declared, Code: "X", Message: "m", Details: `{"a":"b"}`},
	} {
		if got := toFailure(err); !reflect.DeepEqual(*got, failure) {
			t.Errorf("%v leaves as %#v", err, got)
		}
		if got := fromHost(&failure); !reflect.DeepEqual(got, err) {
			t.Errorf("%v arrives as %#v", err, got)
		}
	}
}

func TestWhatTheHostIsToldOfOtherErrors(t *testing.T) {
	for err, want := range map[error]host.Failure{
		errors.New("plain"):                         {Tag: host.Internal, Message: "plain"},
		fmt.Errorf("saving: %w", Conflict("a")):     {Tag: host.Conflict, Message: "a"},
		fmt.Errorf("saving: %w", Internal("a")):     {Tag: host.Internal, Message: "saving: INTERNAL_ERROR: a"},
		errors.Join(errors.New("a"), Forbidden("")): {Tag: host.Forbidden},
		RateLimited(time.Millisecond):               {Tag: host.RateLimited, Seconds: 1},
		RateLimited(-time.Hour):                     {Tag: host.RateLimited},
		RateLimited(math.MaxInt64):                  {Tag: host.RateLimited, Seconds: math.MaxUint32},
	} {
		if got := toFailure(err); !reflect.DeepEqual(*got, want) {
			t.Errorf("%v leaves as %#v", err, got)
		}
	}
}

func TestAMalformedErrorIsInternal(t *testing.T) {
	for _, err := range []*Error{nil, Declared("X", math.NaN())} {
		if got := toFailure(err); got.Tag != host.Internal {
			t.Errorf("%#v leaves as %#v", err, got)
		}
	}
}
