package units

import (
	"strconv"
	"strings"
)

// minus maps the dashes that word processors and typeset tables put in place of a minus sign.
var minus = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2010", "-", "\u2011", "-")

// Number reads a finite decimal number and nothing else. It takes "045" as 45, Fortran's "1.5D-3"
// and a typographic minus sign, and refuses hexadecimal, "1_000", "NaN" and "Inf".
func Number(text string) (float64, bool) {
	if numberLength(text) != len(text) {
		if !strings.Contains(text, "\xe2") { // the first byte of every dash
			return 0, false
		}
		if text = minus.Replace(text); numberLength(text) != len(text) {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		i := strings.IndexAny(text, "dD")
		if i < 0 {
			return 0, false
		}
		if x, err = strconv.ParseFloat(text[:i]+"e"+text[i+1:], 64); err != nil {
			return 0, false
		}
	}
	return x, true
}

// Split cuts text after the number that it starts with, which is empty if there is none.
func Split(text string) (number, rest string) {
	text = strings.TrimSpace(text)
	if strings.Contains(text, "\xe2") {
		text = minus.Replace(text)
	}
	n := numberLength(text)
	return text[:n], strings.TrimSpace(text[n:])
}

// numberLength is the length of the longest prefix of s that is a decimal number.
func numberLength(s string) int {
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	digits := end - start
	if end < len(s) && s[end] == '.' {
		after := skipDigits(s, end+1)
		digits += after - end - 1
		end = after
	}
	if digits == 0 {
		return 0
	}
	if end < len(s) && (s[end]|0x20 == 'e' || s[end]|0x20 == 'd') {
		first := skipSign(s, end+1)
		if after := skipDigits(s, first); after > first {
			return after
		}
	}
	return end
}

func skipSign(s string, i int) int {
	if i < len(s) && (s[i] == '-' || s[i] == '+') {
		return i + 1
	}
	return i
}

func skipDigits(s string, i int) int {
	for i < len(s) && s[i]-'0' < 10 {
		i++
	}
	return i
}
