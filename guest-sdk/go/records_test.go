package tenter_test

import (
	"encoding/json"
	"errors"
	"testing"

	"tenter"
	"tenter/tentertest"
)

type order struct {
	ID int64 `json:"id"`
}

func TestNarrowingBuildsAQueryAndLeavesItsSourceAlone(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("find orders", []order{{7}}).Answer("count orders", 3)
	some := fake.Records("orders").Compare("total", tenter.Gte, 5)
	rows, err1 := some.Compare("total", tenter.Lt, 9).Filter("open", true).Sort("-id").Limit(0).Offset(2).Find[order]()
	count, err2 := some.Count()
	must(t, err1, err2)
	equal(t, rows, []order{{7}})
	equal(t, count, 3)
	equal(t, fake.Calls(), []tentertest.Call{
		{Name: "find orders", Body: `{"filter":{"open":{"eq":true},"total":{"gte":5,"lt":9}},"sort":["-id"],"limit":0,"offset":2}`},
		{Name: "count orders", Body: `{"filter":{"total":{"gte":5}}}`},
	})
}

func TestCompareKeepsWhatMatchingGave(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("count orders", 0)
	criteria := tenter.Criteria{Filter: map[string]any{"a": 1, "b": map[tenter.Op]any{tenter.Gt: 2}}}
	_, err := fake.Records("orders").Matching(criteria).Compare("a", tenter.Ne, 3).Compare("b", tenter.Lt, 4).Count()
	must(t, err)
	equal(t, fake.Calls()[0].Body, `{"filter":{"a":{"eq":1,"ne":3},"b":{"gt":2,"lt":4}}}`)
}

func TestRelationsAreIncludedOnlyInFind(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("find orders", []order{}).Answer("count orders", 0)
	orders := fake.Records("orders").Compare("user.name", tenter.StartsWith, "K").
		Include("lines.product").Include("user").IncludeCount("lines")

	_, err1 := orders.Find[order]()
	_, err2 := orders.Count()
	must(t, err1, err2)

	const filter = `"filter":{"user.name":{"starts_with":"K"}}`
	equal(t, fake.Calls()[0].Body, `{`+filter+`,"include":["lines.product","user"],"count":["lines"]}`)
	equal(t, fake.Calls()[1].Body, `{`+filter+`}`)
}

func TestEachGroupOfAlternativesMustHold(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("count orders", 0).Answer("count orders", 0)
	all := fake.Records("orders")
	some := all.AnyOf(all.Filter("a", int64(9007199254740993)), all.Compare("b", tenter.IsNull, true))

	_, err1 := some.AnyOf(all.Filter("c", 3)).Count()
	_, err2 := some.Count()
	must(t, err1, err2)

	const a, b, c = `"a":{"eq":9007199254740993}`, `"b":{"null":true}`, `"or":[{"c":{"eq":3}}]`
	equal(t, fake.Calls()[0].Body, `{"filter":{"or":[{`+a+`,`+c+`},{`+b+`,`+c+`}]}}`)
	equal(t, fake.Calls()[1].Body, `{"filter":{"or":[{`+a+`},{`+b+`}]}}`)
}

func TestRowsAreReadAndWritten(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("get orders", order{1}).Answer("create orders", order{2}).
		Answer("update orders", order{3}).Answer("delete orders", nil)
	orders := fake.Records("orders")
	got, err1 := orders.Get[order](int64(9007199254740993))
	created, err2 := orders.Create[order](tenter.Row{"total": 1})
	updated, err3 := orders.Update[order]("a", tenter.Row{"total": nil})
	must(t, err1, err2, err3, orders.Delete(4))
	equal(t, []order{got, created, updated}, []order{{1}, {2}, {3}})
	equal(t, fake.Calls(), []tentertest.Call{
		{Name: "get orders", ID: "9007199254740993"},
		{Name: "create orders", Body: `{"total":1}`},
		{Name: "update orders", ID: "a", Body: `{"total":null}`},
		{Name: "delete orders", ID: "4"},
	})
}

type code [2]byte

func (c code) String() string { return string(c[:]) }

func TestACompositeKeyIsAJSONArray(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("get a", nil).Answer("update a", nil).
		Answer("delete a", nil).Answer("delete a", nil)
	rows := fake.Records("a")

	_, err1 := rows.Get[tenter.Row]([]any{int64(9007199254740993), `A"1`})
	_, err2 := rows.Update[tenter.Row]([]string{"a", "12.50"}, tenter.Row{})
	must(t, err1, err2, rows.Delete([2]int{7, 8}), rows.Delete(code{'o', 'k'}))

	equal(t, fake.Calls(), []tentertest.Call{
		{Name: "get a", ID: `[9007199254740993,"A\"1"]`},
		{Name: "update a", ID: `["a","12.50"]`, Body: `{}`},
		{Name: "delete a", ID: `[7,8]`},
		{Name: "delete a", ID: "ok"},
	})
}

func TestAKeyWithNoJSONFormIsNotSent(t *testing.T) {
	fake := tentertest.New(`{}`)
	err := fake.Records("a").Delete([]any{7, func() {}})

	equal(t, errors.Is(err, tenter.ErrInternal), true)
	equal(t, len(fake.Calls()), 0)
}

func TestADecimalKeepsItsDigits(t *testing.T) {
	const body = `{"price":"12345678901234567890.10"}`
	fake := tentertest.New(`{"input":`+body+`}`).Answer("create a", json.RawMessage(body))

	price, _, err1 := fake.Input[string]("price")
	row, err2 := fake.Records("a").Create[tenter.Row](tenter.Row{"price": price})
	must(t, err1, err2, fake.Set("/data", row))

	equal(t, fake.Calls()[0].Body, body)
	equal(t, fake.JSON("/data"), body)
}

func TestAQueryWithoutParametersSendsAnEmptyArray(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("query latest", []order{{1}})
	rows, err := fake.Query[order]("latest")
	must(t, err)
	equal(t, rows, []order{{1}})
	equal(t, fake.Calls()[0].Body, `[]`)
}

func TestAFailedCallIsMatchedByItsCode(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("create orders", tenter.Conflict("taken"))
	_, err := fake.Records("orders").Create[order](order{1})
	equal(t, errors.Is(err, tenter.ErrConflict), true)
	equal(t, errors.Is(err, tenter.ErrNotFound), false)
}

func TestEnqueueGivesTheID(t *testing.T) {
	fake := tentertest.New(`{}`).Answer("enqueue mail", "j-1")
	id, err := fake.Enqueue("mail", order{1})
	must(t, err)
	equal(t, id, "j-1")
	equal(t, fake.Calls(), []tentertest.Call{{Name: "enqueue mail", Body: `{"id":1}`}})
}
