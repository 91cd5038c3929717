package expr

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fissure/fissure/internal/diag"
)

// maxLength bounds the depth of an expression, and the work of reading it.
const maxLength = 4096

var (
	spellings = map[string]string{"&&": "and", "||": "or", "!": "not", "**": "^", "=": "==", "~=": "!=", "<>": "!=", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "×": "*"}
	number    = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	name      = regexp.MustCompile("^([\\pL_][\\pL\\pN_.]*|`[^`]+`)")
	operator  = regexp.MustCompile(`^(&&|\|\||\*\*|[<>=!~]=|<>|[-+*/^()<>=!,≤≥≠−×])`)
	relations = []string{"<", "<=", ">", ">=", "==", "!="}
)

func standard(op string) string {
	if s, ok := spellings[op]; ok {
		return s
	}
	return op
}

// A token is an operator, or a number or name as a leaf.
type token struct {
	text string
	leaf *Expr
}

func scan(text string) ([]token, error) {
	var tokens []token
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		var t token
		word := number.FindString(text)
		if word != "" {
			v, err := strconv.ParseFloat(word, 64)
			if err != nil {
				return nil, fmt.Errorf("the number %s is too large", word)
			}
			t = token{word, &Expr{number: v}}
		} else if word = name.FindString(text); word == "pi" {
			t = token{word, &Expr{number: math.Pi}}
		} else if slices.Contains([]string{"and", "or", "not"}, strings.ToLower(word)) {
			t = token{text: strings.ToLower(word)}
		} else if word != "" {
			t = token{word, &Expr{name: strings.Trim(word, "`")}}
		} else if word = operator.FindString(text); word != "" {
			t = token{text: standard(word)}
		} else {
			return nil, fmt.Errorf("cannot read %s; put a name with other characters than letters, digits and _ in `backquotes`", diag.Quote(text))
		}
		tokens, text = append(tokens, t), text[len(word):]
	}
	return tokens, nil
}

// Parse reads arithmetic or a condition. Its errors name no place.
//
// From loosest to tightest the operators are or, and, not, the comparisons (which chain, as in
// 0 < x < 1), + and -, * and /, the sign, and ^.
func Parse(text string) (*Expr, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the expression is longer than the limit of %d characters; split it over several derived names", maxLength)
	}
	tokens, err := scan(text)
	p := parser{tokens: tokens, err: err}
	e := p.either()
	if len(p.tokens) > 0 {
		p.unexpected("an operator")
	}
	if p.err != nil {
		return nil, fmt.Errorf("in %s: %w", diag.Quote(text), p.err)
	}
	return e, nil
}

// A parser descends recursively. After its first error it has no tokens left, so every rule ends.
type parser struct {
	tokens []token
	err    error
	chains int // chained comparisons, each of which repeats its middle term
}

func (p *parser) fail(err error) *Expr {
	if p.err == nil {
		p.err = err
	}
	p.tokens = nil
	return &Expr{}
}

func (p *parser) unexpected(want string) *Expr {
	if len(p.tokens) == 0 {
		return p.fail(fmt.Errorf("it ends where %s should follow", want))
	}
	return p.fail(fmt.Errorf("found %s where %s should be", diag.Quote(p.tokens[0].text), want))
}

// take consumes and returns the next token if it is one of these operators.
func (p *parser) take(ops ...string) string {
	if len(p.tokens) == 0 || p.tokens[0].leaf != nil || !slices.Contains(ops, p.tokens[0].text) {
		return ""
	}
	op := p.tokens[0].text
	p.tokens = p.tokens[1:]
	return op
}

func (p *parser) logical(op string, args ...*Expr) *Expr {
	if slices.ContainsFunc(args, func(e *Expr) bool { return !e.condition }) {
		return p.fail(fmt.Errorf("%q needs conditions, such as x > 0, and has a number", op))
	}
	return &Expr{op: op, args: args, condition: true}
}

func (p *parser) either() *Expr {
	e := p.both()
	for p.take("or") != "" {
		e = p.logical("or", e, p.both())
	}
	return e
}

func (p *parser) both() *Expr {
	e := p.negation()
	for p.take("and") != "" {
		e = p.logical("and", e, p.negation())
	}
	return e
}

func (p *parser) negation() *Expr {
	if p.take("not") != "" {
		return p.logical("not", p.negation())
	}
	return p.comparison()
}

func (p *parser) comparison() *Expr {
	var chain *Expr
	left := p.sum()
	for op := p.take(relations...); op != ""; op = p.take(relations...) {
		right := p.sum()
		link := &Expr{op: op, args: []*Expr{left, right}, condition: true}
		if chain != nil {
			if p.chains++; p.chains > 10 {
				return p.fail(fmt.Errorf("more than 10 chained comparisons; join them with and"))
			}
			link = p.logical("and", chain, link)
		}
		chain, left = link, right
	}
	if chain == nil {
		return left
	}
	return chain
}

func (p *parser) sum() *Expr     { return p.series(p.product, "+", "-") }
func (p *parser) product() *Expr { return p.series(p.signed, "*", "/") }

func (p *parser) series(operand func() *Expr, ops ...string) *Expr {
	e := operand()
	for op := p.take(ops...); op != ""; op = p.take(ops...) {
		e = &Expr{op: op, args: []*Expr{e, operand()}}
	}
	return e
}

func (p *parser) signed() *Expr {
	switch p.take("+", "-") {
	case "+":
		return p.signed()
	case "-":
		return &Expr{op: "neg", args: []*Expr{p.signed()}}
	}
	e := p.operand()
	if p.take("^") != "" {
		return &Expr{op: "^", args: []*Expr{e, p.signed()}}
	}
	return e
}

func (p *parser) operand() *Expr {
	if p.take("(") != "" {
		return p.closed(p.either())
	}
	if len(p.tokens) == 0 || p.tokens[0].leaf == nil {
		return p.unexpected("a number or a name")
	}
	e := p.tokens[0].leaf
	p.tokens = p.tokens[1:]
	if e.name == "" || p.take("(") == "" {
		return e
	}
	args := []*Expr{p.either()}
	for p.take(",") != "" {
		args = append(args, p.either())
	}
	e, err := call(e.name, args)
	if err != nil {
		return p.fail(err)
	}
	return p.closed(e)
}

func (p *parser) closed(e *Expr) *Expr {
	if p.take(")") == "" {
		return p.unexpected(`")"`)
	}
	return e
}
