package syntax

import (
	"reflect"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Walk calls visit on a part of a tree and, if that returns true, on the parts inside it, in
// the order of their fields. A part is an *ast.FuncCall or the like, and never the *ast.Node
// that wraps it. The visitor may change what is inside the part that it is given.
func Walk(part any, visit func(part any) bool) { walkValue(reflect.ValueOf(part), visit) }

// WalkInside is like [Walk], but leaves out the part itself.
func WalkInside(part any, visit func(part any) bool) { walkFields(reflect.ValueOf(part), visit) }

// walkValue uses reflection, since there are hundreds of kinds of part and the parser has no walker.
func walkValue(v reflect.Value, visit func(any) bool) {
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			walkValue(v.Index(i), visit)
		}
	case reflect.Interface:
		// A field with a choice of types holds a pointer to a wrapper, such as
		// ast.Node_FuncCall, whose one field is the part.
		if !v.IsNil() {
			wrapper := v.Elem().Elem()
			walkValue(wrapper.Field(0), visit)
		}
	case reflect.Pointer:
		if v.IsNil() || !v.CanInterface() {
			return
		}
		part := v.Interface()
		if _, isWrapper := part.(*ast.Node); isWrapper || visit(part) {
			walkFields(v, visit)
		}
	}
}

func walkFields(pointer reflect.Value, visit func(any) bool) {
	fields := pointer.Elem()
	for i := range fields.NumField() {
		if field := fields.Field(i); field.CanInterface() {
			walkValue(field, visit)
		}
	}
}

// Contains reports whether a part, or one inside it, passes a test.
func Contains(part any, test func(part any) bool) bool {
	found := false
	Walk(part, func(inner any) bool {
		found = found || test(inner)
		return !found
	})
	return found
}

// LastName drops the schema or table from a dotted name. It is empty for a star.
func LastName(parts []*ast.Node) string {
	if len(parts) == 0 {
		return ""
	}
	return parts[len(parts)-1].GetString_().GetSval()
}

// Qualifier returns the schema or table of a dotted name, if it has one.
func Qualifier(parts []*ast.Node) string { return LastName(parts[:max(len(parts)-1, 0)]) }

// FunctionOf returns what the table of functions says about a call. It allows for the two
// forms in which a function of one row is something else.
func FunctionOf(call *ast.FuncCall) pgsql.Function {
	f := pgsql.FunctionNamed(Qualifier(call.GetFuncname()), LastName(call.GetFuncname()))
	switch {
	case f.Input != pgsql.OneRow:
	case call.GetOver() != nil:
		f.Input = pgsql.Window
	case f.Name == "age" && len(call.GetArgs()) != 2: // age(x) counts from today
		f.Input = pgsql.Anything
	}
	return f
}
