package tenter_test

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"testing"
	"time"

	"tenter"
	"tenter/tentertest"
)

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func found[T any](t *testing.T, ctx *tenter.Context, key string) bool {
	t.Helper()
	_, ok, err := ctx.Input[T](key)
	must(t, err)
	return ok
}

func TestNullAndAbsentStayDistinct(t *testing.T) {
	fake := tentertest.New(`{"input": {"null": null}}`)
	equal(t, found[*string](t, fake.Context, "null"), true)
	equal(t, found[any](t, fake.Context, "null"), true)
	equal(t, found[json.RawMessage](t, fake.Context, "null"), true)
	equal(t, found[string](t, fake.Context, "null"), false)
	equal(t, found[tenter.Row](t, fake.Context, "null"), false)
	equal(t, found[any](t, fake.Context, "absent"), false)

	must(t, fake.SetInput("added", nil), fake.Remove("/input/null"))
	equal(t, fake.JSON("/input"), `{"added":null}`)
}

func TestIntegersAreExactInAnyType(t *testing.T) {
	const numbers = `[-9223372036854775808,9007199254740993,18446744073709551615]`
	fake := tentertest.New(`{"input": {"n": ` + numbers + `}}`)
	least, _, err1 := fake.Get[int64]("/input/n/0")
	most, _, err2 := fake.Get[uint64]("/input/n/2")
	all, _, err3 := fake.Input[any]("n")
	must(t, err1, err2, err3, fake.SetSession("n", all))
	equal(t, least, math.MinInt64)
	equal(t, most, math.MaxUint64)
	equal(t, fake.JSON("/session/n"), numbers)
}

func TestAValueThatDoesNotFitIsNotQuoted(t *testing.T) {
	pin, ok, err := tentertest.New(`{"input": {"pin": 123456}}`).Input[int8]("pin")
	equal(t, []any{pin, ok, err}, []any{int8(0), false, tenter.Internal("`/input/pin` does not fit int8")})
}

func TestAValueThatIsNotJSONIsRefused(t *testing.T) {
	fake := tentertest.New(`{}`)
	equal(t, errors.Is(fake.SetInput("n", math.NaN()), tenter.ErrInternal), true)
	equal(t, fake.JSON(""), `{}`)
}

func TestEachWriterHasItsMemberAndEscapesItsKey(t *testing.T) {
	fake := tentertest.New(`{}`)
	must(t, fake.SetInput("a/b~1", 1), fake.Respond(201, tenter.Row{"id": 2}), fake.SetData("d", 3),
		fake.SetSession("s", 4), fake.SetExtra("e", 5), fake.SetHeader("x-a", "b"))
	equal(t, fake.JSON(""), `{"data":{"d":3,"id":2},"input":{"a/b~1":1},"response_extras":{"e":5},`+
		`"response_headers":{"x-a":"b"},"session":{"s":4},"status":201}`)
}

func TestEachReaderHasItsMember(t *testing.T) {
	fake := tentertest.New(`{"input": {"k": 0}, "data": {"k": 1}, "existing": {"k": 2}, "session": {"k": 3},
		"response_extras": {"k": 4}, "config": {"k": 5}}`)
	for want, read := range []func(string) (int, bool, error){
		fake.Input[int], fake.Data[int], fake.Existing[int], fake.Session[int], fake.Extra[int], fake.Config[int],
	} {
		got, ok, err := read("k")
		equal(t, []any{got, ok, err}, []any{want, true, nil})
	}
}

func TestFacts(t *testing.T) {
	fake := tentertest.New(`{"user": {"id": "u", "role": "admin", "tenant_id": null}, "job": null, "tenant_id": "t",
		"request_id": "r", "now": "2026-01-02T03:04:05Z", "phase": "after", "resource": "notes", "action": "get",
		"method": "GET", "path": "/n/7", "path_params": {"id": "7"}, "query": {"q": "x"}, "headers": {"x-a": "b"}}`)
	equal(t, fake.User(), &tenter.User{ID: "u", Role: "admin"})
	equal(t, fake.Job(), nil)
	equal(t, fake.Now(), time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC))
	equal(t, fake.Phase(), tenter.PhaseAfter)
	equal(t, []string{fake.TenantID(), fake.RequestID(), fake.Resource(), fake.Action(), fake.Method(), fake.Path()},
		[]string{"t", "r", "notes", "get", "GET", "/n/7"})
	equal(t, []string{fake.PathParam("id"), fake.QueryParam("q"), fake.Header("X-A"), fake.Header("x-b")},
		[]string{"7", "x", "b", ""})
}

func TestRolesAndClaims(t *testing.T) {
	fake := tentertest.New(`{"user": {"id": "u", "role": "a", "roles": ["a", "b"], "claims": {"x/plan": "pro", "n": 7}}}`)
	equal(t, fake.User(), &tenter.User{ID: "u", Role: "a"})
	equal(t, fake.Roles(), []string{"a", "b"})
	equal(t, fake.Claims(), map[string]any{"x/plan": "pro", "n": json.Number("7")})

	plan, ok, err := fake.Claim[string]("x/plan")
	equal(t, []any{plan, ok, err}, []any{"pro", true, nil})
}

func TestALoneRoleStandsForTheRoles(t *testing.T) {
	equal(t, tentertest.New(`{"user": {"id": "u", "role": "a"}}`).Roles(), []string{"a"})
}

func TestACallerMayHaveNoRoleOrClaims(t *testing.T) {
	for user, want := range map[string]*tenter.User{
		`{"id": "u", "role": null, "roles": []}`:     {ID: "u"},
		`{"id": "u", "roles": null, "claims": null}`: {ID: "u"},
		`{"id": "u", "role": null}`:                  {ID: "u"},
		`{"id": "u", "role": ""}`:                    {ID: "u"},
		`null`:                                       nil,
	} {
		fake := tentertest.New(`{"user": ` + user + `}`)
		equal(t, fake.User(), want)
		equal(t, fake.Roles(), []string{})
		equal(t, fake.Claims(), map[string]any{})
	}
}

func TestEachLogMethodHasItsLevel(t *testing.T) {
	fake := tentertest.New(`{}`)
	for i, log := range []func(string, ...any){fake.Debugf, fake.Infof, fake.Warnf, fake.Errorf} {
		log("%d", i)
	}
	equal(t, fake.Logs(), []string{"debug: 0", "info: 1", "warn: 2", "error: 3"})
}

func TestASubscriberHasItsEvent(t *testing.T) {
	fake := tentertest.New(`{"job": {"id": "j", "name": "n", "attempt": 1, "event": "orders.created"}}`)

	if event := fake.JobEvent(); event != "orders.created" {
		t.Errorf("a subscriber got %q", event)
	}
	if event := tentertest.New(`{"job": null}`).JobEvent(); event != "" {
		t.Errorf("a request got %q", event)
	}
}

func TestOneRoleIsLookedFor(t *testing.T) {
	fake := tentertest.New(`{"user": {"id": "u", "roles": ["a", "b"]}}`)

	if !fake.HasRole("b") || fake.HasRole("c") {
		t.Errorf("HasRole disagrees with %q", fake.Roles())
	}
}
