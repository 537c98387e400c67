package tenter

import "maps"

// Criteria is the whole query of [Records.Find] or [Records.Count].
type Criteria struct {
	// Filter maps a field to the value that it equals, or to a map of operators and values.
	Filter map[string]any `json:"filter,omitempty"`
	Sort   []string       `json:"sort,omitempty"`
	Limit  *int           `json:"limit,omitempty"`
	Offset *int           `json:"offset,omitempty"`
}

// Op compares a field with a value.
type Op string

// The operators. In takes a slice.
const (
	Eq  Op = "eq"
	Ne  Op = "ne"
	Gt  Op = "gt"
	Gte Op = "gte"
	Lt  Op = "lt"
	Lte Op = "lte"
	In  Op = "in"
)

// Filter keeps the rows whose field equals value.
func (r Records) Filter(field string, value any) Records { return r.Compare(field, Eq, value) }

// Compare keeps the rows whose field compares so with value.
func (r Records) Compare(field string, op Op, value any) Records {
	tests := map[string]any{}
	if earlier, found := r.criteria.Filter[field]; found {
		switch earlier := earlier.(type) {
		case map[string]any:
			maps.Copy(tests, earlier)
		case map[Op]any:
			for op, value := range earlier {
				tests[string(op)] = value
			}
		default:
			tests[string(Eq)] = earlier
		}
	}
	tests[string(op)] = value

	filter := map[string]any{}
	maps.Copy(filter, r.criteria.Filter)
	filter[field] = tests
	r.criteria.Filter = filter
	return r
}

// Sort orders the rows by fields, each with - in front for descending order.
func (r Records) Sort(fields ...string) Records {
	r.criteria.Sort = fields
	return r
}

// Limit keeps the first n rows.
func (r Records) Limit(n int) Records {
	r.criteria.Limit = &n
	return r
}

// Offset skips the first n rows.
func (r Records) Offset(n int) Records {
	r.criteria.Offset = &n
	return r
}

// Matching replaces the whole query.
func (r Records) Matching(criteria Criteria) Records {
	r.criteria = criteria
	return r
}
