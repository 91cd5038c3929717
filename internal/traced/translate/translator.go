package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strings"
)

// A translator turns one declaration into text.
type translator struct {
	info    *types.Info
	needs   []types.Object // the package's own types and functions that it uses
	refusal string         // the first thing that could not be translated
}

func (t *translator) refuse(format string, args ...any) string {
	if t.refusal == "" {
		t.refusal = fmt.Sprintf(format, args...)
	}
	return ""
}

// methods gives the method of lanes.V for each operator.
var methods = map[token.Token]string{
	token.ADD: "Add", token.SUB: "Sub", token.MUL: "Mul", token.QUO: "Div",
	token.ADD_ASSIGN: "Add", token.SUB_ASSIGN: "Sub", token.MUL_ASSIGN: "Mul", token.QUO_ASSIGN: "Div",
	token.LSS: "Less", token.LEQ: "LessEqual", token.GTR: "Greater", token.GEQ: "GreaterEqual",
	token.EQL: "Equal", token.NEQ: "NotEqual", token.LAND: "And", token.LOR: "Or",
}

func (t *translator) is(e ast.Expr, kind types.BasicInfo) bool {
	basic, ok := t.info.TypeOf(e).(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// symbolic reports whether e becomes a lanes.V.
func (t *translator) symbolic(e ast.Expr) bool { return t.is(e, types.IsFloat|types.IsBoolean) }

func (t *translator) function(f *ast.FuncDecl) string {
	if f.Type.TypeParams != nil {
		return t.refuse("type parameters")
	}
	text := "func "
	if f.Recv != nil {
		text += "(" + t.fields(f.Recv, ", ") + ") "
	}
	return text + f.Name.Name + t.signature(f.Type) + " " + t.statement(f.Body)
}

func (t *translator) signature(f *ast.FuncType) string {
	return "(" + t.fields(f.Params, ", ") + ") (" + t.fields(f.Results, ", ") + ")"
}

func (t *translator) fields(list *ast.FieldList, separator string) string {
	if list == nil {
		return ""
	}
	var fields []string
	for _, field := range list.List {
		fields = append(fields, names(field.Names)+" "+t.expr(field.Type))
	}
	return strings.Join(fields, separator)
}

func names(ids []*ast.Ident) string {
	var all []string
	for _, id := range ids {
		all = append(all, id.Name)
	}
	return strings.Join(all, ", ")
}

func (t *translator) statement(s ast.Stmt) string {
	switch s := s.(type) {
	case nil:
		return ""
	case *ast.BlockStmt:
		text := "{\n"
		for _, inner := range s.List {
			if line := t.statement(inner); line != "" {
				text += line + "\n"
			}
		}
		return text + "}"
	case *ast.ExprStmt:
		return t.expr(s.X)
	case *ast.ReturnStmt:
		return "return " + t.list(s.Results)
	case *ast.AssignStmt:
		if method := methods[s.Tok]; method != "" && t.symbolic(s.Lhs[0]) {
			return fmt.Sprintf("%s = %[1]s.%s(%s)", t.expr(s.Lhs[0]), method, t.argument(s.Rhs[0]))
		}
		return t.list(s.Lhs) + s.Tok.String() + t.list(s.Rhs)
	case *ast.DeclStmt:
		return t.variables(s.Decl.(*ast.GenDecl))
	case *ast.IncDecStmt:
		if t.is(s.X, types.IsInteger) {
			return t.expr(s.X) + s.Tok.String()
		}
	case *ast.BranchStmt:
		if s.Label == nil {
			return s.Tok.String()
		}
	case *ast.IfStmt:
		text := "if " + t.statement(s.Init) + "; " + t.condition(s.Cond) + t.statement(s.Body)
		if s.Else != nil {
			text += " else " + t.statement(s.Else)
		}
		return text
	case *ast.ForStmt:
		return "for " + t.statement(s.Init) + "; " + t.condition(s.Cond) + "; " + t.statement(s.Post) + t.statement(s.Body)
	case *ast.RangeStmt:
		var head string
		if s.Value != nil {
			head = t.list([]ast.Expr{s.Key, s.Value}) + s.Tok.String()
		} else if s.Key != nil {
			head = t.expr(s.Key) + s.Tok.String()
		}
		return "for " + head + " range " + t.expr(s.X) + t.statement(s.Body)
	}
	return t.refuse("a statement of kind %T", s)
}

// variables translates a declaration within a function. Constants are written out where they are used.
func (t *translator) variables(d *ast.GenDecl) string {
	var lines []string
	for _, spec := range d.Specs {
		v, ok := spec.(*ast.ValueSpec)
		if !ok {
			return t.refuse("a local type")
		}
		if d.Tok == token.CONST {
			continue
		}
		line := "var " + names(v.Names)
		if v.Type != nil {
			line += " " + t.expr(v.Type)
		}
		if v.Values != nil {
			line += " = " + t.list(v.Values)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

// condition translates a test that is settled while tracing, which only one of ints is.
func (t *translator) condition(e ast.Expr) string {
	switch e := e.(type) {
	case nil:
		return ""
	case *ast.ParenExpr:
		return "(" + t.condition(e.X) + ")"
	case *ast.UnaryExpr:
		return e.Op.String() + t.condition(e.X)
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return t.condition(e.X) + e.Op.String() + t.condition(e.Y)
		}
		if t.is(e.X, types.IsInteger) {
			return t.expr(e.X) + " " + e.Op.String() + " " + t.expr(e.Y)
		}
	}
	return t.refuse("a branch on a float")
}

func (t *translator) list(all []ast.Expr) string {
	var texts []string
	for _, e := range all {
		texts = append(texts, t.expr(e))
	}
	return strings.Join(texts, ", ")
}

func (t *translator) argument(e ast.Expr) string { return t.expr(ast.Unparen(e)) }

// expr translates an expression or a type.
func (t *translator) expr(e ast.Expr) string {
	if value := t.info.Types[e].Value; value != nil {
		return t.constant(e, value)
	}
	switch e := e.(type) {
	case *ast.Ident:
		return t.identifier(e)
	case *ast.ParenExpr:
		return "(" + t.expr(e.X) + ")"
	case *ast.SelectorExpr:
		if t.info.Uses[e.Sel] != nil {
			return t.expr(e.X) + "." + t.identifier(e.Sel)
		}
	case *ast.IndexExpr:
		return t.expr(e.X) + "[" + t.expr(e.Index) + "]"
	case *ast.StarExpr:
		return "*" + t.expr(e.X)
	case *ast.UnaryExpr:
		if method := map[token.Token]string{token.SUB: "Neg", token.NOT: "Not"}[e.Op]; method != "" && t.symbolic(e) {
			return t.argument(e.X) + "." + method + "()"
		}
		if e.Op == token.AND || t.is(e, types.IsInteger) {
			return e.Op.String() + t.expr(e.X)
		}
	case *ast.BinaryExpr:
		if t.symbolic(e.X) {
			return t.argument(e.X) + "." + methods[e.Op] + "(" + t.argument(e.Y) + ")"
		}
		if t.is(e, types.IsInteger) {
			return t.expr(e.X) + " " + e.Op.String() + " " + t.expr(e.Y)
		}
	case *ast.CallExpr:
		return t.call(e)
	case *ast.CompositeLit:
		if e.Type == nil {
			return "{" + t.list(e.Elts) + "}"
		}
		return t.expr(e.Type) + "{" + t.list(e.Elts) + "}"
	case *ast.KeyValueExpr:
		return t.expr(e.Key) + ": " + t.expr(e.Value)
	case *ast.FuncLit:
		return "func" + t.signature(e.Type) + t.statement(e.Body)
	case *ast.FuncType:
		return "func" + t.signature(e)
	case *ast.ArrayType:
		if e.Len == nil {
			return "[]" + t.expr(e.Elt)
		}
		if array, ok := t.info.TypeOf(e).(*types.Array); ok {
			return fmt.Sprintf("[%d]%s", array.Len(), t.expr(e.Elt))
		}
	case *ast.StructType:
		return "struct {\n" + t.fields(e.Fields, "\n") + "\n}"
	}
	return t.refuse("%s", types.ExprString(e))
}

func (t *translator) constant(e ast.Expr, value constant.Value) string {
	switch {
	case t.is(e, types.IsFloat):
		x, _ := constant.Float64Val(value)
		return fmt.Sprintf("lanes.Const(%v)", x)
	case t.is(e, types.IsBoolean):
		return map[bool]string{true: "lanes.Const(1)", false: "lanes.Const(0)"}[constant.BoolVal(value)]
	case t.is(e, types.IsInteger):
		return value.ExactString()
	}
	return t.refuse("%s", types.ExprString(e))
}

func (t *translator) identifier(id *ast.Ident) string {
	object := t.info.Uses[id]
	_, isVariable := object.(*types.Var)
	switch {
	case object == nil && (id.Name == "_" || t.info.Defs[id] != nil):
	case object == nil || object.Pkg() == nil:
		switch id.Name {
		case "float64", "bool":
			return "lanes.V"
		case "int", "len", "min", "max":
		default:
			return t.refuse("%s", id.Name)
		}
	case object.Pkg().Path() != "physics", isVariable && object.Parent() == object.Pkg().Scope():
		return t.refuse("%s", id.Name)
	default:
		if _, isPackage := object.(*types.PkgName); isPackage {
			return t.refuse("package %s", id.Name)
		}
		t.needs = append(t.needs, object)
	}
	return id.Name
}

func (t *translator) call(c *ast.CallExpr) string {
	name := types.ExprString(c.Fun)
	switch {
	case c.Ellipsis.IsValid(), name == "int":
		return t.refuse("%s", types.ExprString(c))
	case name == "float64" && t.is(c.Args[0], types.IsInteger):
		return "lanes.Const(float64(" + t.expr(c.Args[0]) + "))"
	case (name == "min" || name == "max") && t.symbolic(c):
		text := t.argument(c.Args[0])
		for _, arg := range c.Args[1:] {
			text += ".M" + name[1:] + "(" + t.argument(arg) + ")"
		}
		return text
	case strings.HasPrefix(name, "math.") && t.info.Uses[c.Fun.(*ast.SelectorExpr).Sel] != nil:
		return t.argument(c.Args[0]) + strings.TrimPrefix(name, "math") + "(" + t.list(c.Args[1:]) + ")"
	}
	return t.expr(c.Fun) + "(" + t.list(c.Args) + ")"
}
