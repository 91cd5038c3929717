package result

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A Namer turns users' text into the names of files in one folder. The names are safe on Linux,
// macOS and Windows, and differ even where case does not count. The zero Namer is ready for use.
type Namer struct {
	taken map[string]int // by folded name: the last number tried after it
}

// device matches the names that Windows reserves, with any ending.
var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// Name returns a name, without an ending, that it has not returned before.
func (n *Namer) Name(text string) string {
	const longest = 80 // bytes
	var b strings.Builder
	for _, r := range text {
		if b.Len() >= longest {
			break
		}
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			b.WriteRune(r)
		} else {
			b.WriteByte('_')
		}
	}
	name := strings.Trim(strings.ReplaceAll(b.String(), "..", "_"), ".")
	if name == "" || name[0] == '-' || device.MatchString(name) {
		name = "_" + name
	}
	if n.taken == nil {
		n.taken = map[string]int{}
	}
	fold := func(s string) string { return strings.ToLower(strings.ToUpper(s)) }
	unique := name
	for n.taken[fold(unique)] > 0 {
		n.taken[fold(name)]++
		unique = name + "-" + strconv.Itoa(n.taken[fold(name)])
	}
	n.taken[fold(unique)] = 1
	return unique
}
