package tenter

import (
	"maps"
	"slices"
)

// Criteria is the whole query of [Records.Find] or [Records.Count].
type Criteria struct {
	// Filter maps a field to the value that it equals, or to a map of operators and values. A
	// field may be a path through relations, such as author.name. The key "or" takes a slice of
	// filters, of which one must hold.
	Filter map[string]any `json:"filter,omitempty"`
	Sort   []string       `json:"sort,omitempty"`
	Limit  *int           `json:"limit,omitempty"`
	Offset *int           `json:"offset,omitempty"`

	// Include and Count are relation paths, as for [Records.Include] and [Records.IncludeCount].
	Include []string `json:"include,omitempty"`
	Count   []string `json:"count,omitempty"`
}

// Op compares a field with a value.
type Op string

// The operators. In and NotIn take a slice, and IsNull a bool. Contains, StartsWith and EndsWith
// match text in any letter case, with % and _ as plain characters.
const (
	Eq  Op = "eq"
	Ne  Op = "ne"
	Gt  Op = "gt"
	Gte Op = "gte"
	Lt  Op = "lt"
	Lte Op = "lte"
	In  Op = "in"

	NotIn      Op = "not_in"
	IsNull     Op = "null"
	Contains   Op = "contains"
	StartsWith Op = "starts_with"
	EndsWith   Op = "ends_with"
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

// AnyOf keeps the rows that pass the filter of at least one alternative:
//
//	posts.AnyOf(posts.Filter("author.name", "Kim"), posts.Compare("likes", tenter.Gt, 5))
func (r Records) AnyOf(alternatives ...Records) Records {
	group := make([]map[string]any, len(alternatives))
	for i, alternative := range alternatives {
		group[i] = map[string]any{}
		maps.Copy(group[i], alternative.criteria.Filter)
	}

	r.criteria.Filter = withGroup(r.criteria.Filter, group)
	return r
}

// withGroup gives a copy of filter that also requires one of group. A filter has room for one "or",
// so a second goes inside each branch of the first.
func withGroup(filter map[string]any, group []map[string]any) map[string]any {
	narrowed := map[string]any{"or": group}
	maps.Copy(narrowed, filter)

	earlier, found := filter["or"]
	if !found {
		return narrowed
	}

	// Matching may have left a slice of any type. What is no list of filters stays, to fail the call.
	text, err := encode(earlier)
	if err != nil {
		return narrowed
	}
	branches, err := decode[[]map[string]any]("or", text)
	if err != nil {
		return narrowed
	}

	for i, branch := range branches {
		branches[i] = withGroup(branch, group)
	}
	narrowed["or"] = branches
	return narrowed
}

// Include has Find add related rows to each row, by paths such as comments.author.
func (r Records) Include(paths ...string) Records {
	r.criteria.Include = slices.Concat(r.criteria.Include, paths)
	return r
}

// IncludeCount has Find add the number of related rows to each row: comments adds comments_count.
func (r Records) IncludeCount(paths ...string) Records {
	r.criteria.Count = slices.Concat(r.criteria.Count, paths)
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
