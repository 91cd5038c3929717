package text

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fissure/fissure/internal/diag"
)

func TestEveryEncodingAndLineEndGivesOneText(t *testing.T) {
	const want = "station,fast (°)\nÖSKV,12\n"
	for _, c := range []struct {
		name string
		encoding.Encoding
	}{
		{"UTF-8", unicode.UTF8},
		{"UTF-8", unicode.UTF8BOM},
		{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{Legacy, charmap.Windows1252},
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, _ := c.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end) + "\x1a"))
			if got, name, err := Decode("f", data); got != want || name != c.name || err != nil {
				t.Errorf("%s %q: got %q, %s, %v", c.name, end, got, name, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]string{
		"\x1f\x8b\x08":                         "f: this is a gzip archive",
		"a,b\n1,2\n3,\x004\n":                  "f:3: a zero byte",
		"a\n" + strings.Repeat("1", MaxLine+1): "f:2: this line is longer than the limit of 1 MiB",
	} {
		if _, _, err := Decode("f", []byte(data)); !errors.Is(err, diag.ErrInput) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, _, err := Decode("f", []byte(strings.Repeat("1", MaxLine)+"\nb")); err != nil {
		t.Errorf("a line at the limit: %v", err)
	}
}
