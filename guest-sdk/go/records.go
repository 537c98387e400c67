package tenter

import (
	"fmt"
	"reflect"

	"tenter/internal/host"
)

// Row is a row for which there is no struct. Its numbers are json.Number.
type Row = map[string]any

// Records is the rows of one resource, inside the request's transaction. Filter, Compare, AnyOf,
// Sort, Limit, Offset and Matching each give a copy that narrows what Find and Count see. Include
// and IncludeCount each give a copy whose Find adds to the rows.
//
// An id is a string, an integer, or a fmt.Stringer. For a composite key it is a slice or an array
// of the key's values in the schema's order, each written as JSON: []any{7, "A-1"}.
type Records struct {
	host     host.Host
	resource string
	criteria Criteria
}

// Records gives the rows of a resource. Reading needs the grant read, and writing the grant write.
func (c *Context) Records(resource string) Records { return Records{host: c.host, resource: resource} }

// Get gives one row, or fails with [ErrNotFound].
func (r Records) Get[T any](id any) (T, error) {
	key, err := keyText(id)
	if err != nil {
		var none T
		return none, err
	}

	text, err := r.host.Record(r.resource, key)
	return answer[T](r.resource, text, err)
}

// Find gives the matching rows, 1,000 at most.
func (r Records) Find[T any]() ([]T, error) {
	return exchange[[]T](r.host.Find, r.resource, r.criteria)
}

// Count gives the number of matching rows.
func (r Records) Count() (uint64, error) {
	r.criteria.Include, r.criteria.Count = nil, nil
	query, err := encode(r.criteria)
	if err != nil {
		return 0, err
	}
	count, err := r.host.Count(r.resource, query)
	return count, fromHost(err)
}

// Create stores a row, and gives it as it was stored.
func (r Records) Create[T any](row any) (T, error) {
	return exchange[T](r.host.Create, r.resource, row)
}

// Update writes the fields that change has, and gives the whole row.
func (r Records) Update[T any](id, change any) (T, error) {
	key, err := keyText(id)
	if err != nil {
		var none T
		return none, err
	}

	update := func(resource string, body []byte) ([]byte, error) {
		return r.host.Update(resource, key, body)
	}
	return exchange[T](update, r.resource, change)
}

// Delete deletes one row.
func (r Records) Delete(id any) error {
	key, err := keyText(id)
	if err != nil {
		return err
	}

	return fromHost(r.host.Delete(r.resource, key))
}

// Query runs a statement that the app declares under queries, and gives its rows.
func (c *Context) Query[T any](name string, params ...any) ([]T, error) {
	return exchange[[]T](c.host.Query, name, append([]any{}, params...))
}

// keyText gives an id as the host takes it. A list that prints itself, as a UUID does, is one value.
func keyText(id any) (string, error) {
	_, printsItself := id.(fmt.Stringer)
	kind := reflect.ValueOf(id).Kind()
	if printsItself || (kind != reflect.Slice && kind != reflect.Array) {
		return fmt.Sprint(id), nil
	}

	text, err := encode(id)
	return string(text), err
}

// exchange makes a host call that takes JSON and gives JSON.
func exchange[T any](call func(string, []byte) ([]byte, error), subject string, argument any) (T, error) {
	text, err := encode(argument)
	if err == nil {
		text, err = call(subject, text)
	}
	return answer[T](subject, text, err)
}

func answer[T any](subject string, text []byte, err error) (T, error) {
	if err != nil {
		var none T
		return none, fromHost(err)
	}
	return decode[T](subject, text)
}
