package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fissure/fissure/internal/config"
)

// A block is a fenced block of a page. Its info is the words after the opening fence.
type block struct {
	info []string
	text string
}

var fenced = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")

func blocks(page string) (found []block) {
	for _, m := range fenced.FindAllStringSubmatch(page, -1) {
		found = append(found, block{append(strings.Fields(m[1]), ""), m[2]})
	}
	return found
}

// manual returns the README and the pages of docs, by path.
func manual(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// TestTheTutorialAndTheReadmeRun follows each page in an empty folder. A block that names a file is saved
// as that file. In a console block each command is run, and must print the lines below it, in order.
func TestTheTutorialAndTheReadmeRun(t *testing.T) {
	pages := manual(t)
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"../../README.md", "../../docs/tutorial.md"} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := os.CopyFS("examples", os.DirFS(examples)); err != nil {
				t.Fatal(err)
			}
			ran := 0
			for _, b := range blocks(pages[path]) {
				if len(b.info) > 2 {
					if err := os.WriteFile(b.info[1], []byte(b.text), 0o666); err != nil {
						t.Fatal(err)
					}
				}
				if b.info[0] == "console" {
					for _, step := range strings.Split("\n"+b.text, "\n$ ")[1:] {
						follow(t, strings.Split(step, "\n"))
						ran++
					}
				}
			}
			if ran == 0 {
				t.Error("the page has no commands")
			}
		})
	}
}

func follow(t *testing.T, lines []string) {
	t.Helper()
	args := strings.Fields(strings.Replace(lines[0], "go run ./cmd/fissure", "fissure", 1))
	if args[0] == "cd" {
		t.Chdir(args[1])
		return
	}
	var stdout, stderr bytes.Buffer
	if code := execute(t.Context(), args[1:], &stdout, &stderr); code != exitDone {
		t.Fatalf("%s: exit code %d\n%s", lines[0], code, &stderr)
	}
	rest := stdout.String()
	for _, line := range lines[1:] {
		for part := range strings.SplitSeq(line, "...") {
			var found bool
			if _, rest, found = strings.Cut(rest, part); !found {
				t.Errorf("%s does not print %q; it prints\n%s", lines[0], line, &stdout)
				return
			}
		}
	}
}

func TestCommandsInTheManualExist(t *testing.T) {
	command := regexp.MustCompile(`(?m)(?:^(?:\$ )?|\(|` + "`" + `)fissure ([a-z]+[^` + "`" + `\n|)#]*)`)
	var named []string
	for path, page := range manual(t) {
		for _, m := range command.FindAllStringSubmatch(page, -1) {
			args := strings.Fields(m[1])
			cmd, _, _ := newRootCommand(nil, nil).Find(args[:1])
			if cmd.Name() != args[0] {
				if strings.HasPrefix(m[0], "`") || strings.HasPrefix(m[0], "$") {
					t.Errorf("%s: there is no command %q", path, args[0])
				}
				continue
			}
			named = append(named, args[0])
			for _, arg := range args {
				name, isFlag := strings.CutPrefix(strings.Trim(arg, "[],"), "--")
				if name, _, _ = strings.Cut(name, "="); isFlag && name != "help" && cmd.Flag(name) == nil {
					t.Errorf("%s: %s has no flag %s", path, args[0], arg)
				}
			}
		}
	}
	for _, cmd := range newRootCommand(nil, nil).Commands() {
		if cmd.IsAvailableCommand() && !slices.Contains(named, cmd.Name()) {
			t.Errorf("the manual never shows `fissure %s`", cmd.Name())
		}
	}
}

func TestStudiesInTheManualParse(t *testing.T) {
	whole := regexp.MustCompile(`(?m)^rock:`)
	for path, page := range manual(t) {
		for _, b := range blocks(page) {
			if b.info[0] == "yaml" && whole.MatchString(b.text) && strings.Contains(b.text, "host:") {
				if _, err := config.Parse(path, []byte(b.text)); err != nil {
					t.Errorf("%v\nin\n%s", err, b.text)
				}
			}
		}
	}
}

// studyKeys lists the path of every key in the schema of study files, and each valid word after its key's.
func studyKeys(t *testing.T) (keys []string) {
	t.Helper()
	text, err := config.Schema()
	var schema map[string]any
	if err == nil {
		err = json.Unmarshal(text, &schema)
	}
	if err != nil {
		t.Fatal(err)
	}
	var visit func(path string, v any)
	visit = func(path string, v any) {
		s, _ := v.(map[string]any)
		for _, named := range []string{"properties", "$defs"} {
			children, _ := s[named].(map[string]any)
			for name, child := range children {
				if named == "properties" {
					keys = append(keys, strings.TrimPrefix(path+"."+name, "."))
				}
				if name != "scenarios" { // which repeat the rock
					visit(path+"."+name, child)
				}
			}
		}
		words, _ := s["enum"].([]any)
		for _, word := range words {
			keys = append(keys, strings.TrimPrefix(path, ".")+"."+word.(string))
		}
		options, _ := s["anyOf"].([]any)
		for _, inner := range append(options, s["items"], s["additionalProperties"]) {
			if inner != nil {
				visit(path, inner)
			}
		}
	}
	visit("", schema)
	return slices.Compact(slices.Sorted(slices.Values(keys)))
}

func TestEveryStudyKeyIsInTheManual(t *testing.T) {
	var words []string
	for _, page := range manual(t) {
		words = append(words, regexp.MustCompile(`[\w-]+`).FindAllString(page, -1)...)
	}
	for _, key := range studyKeys(t) {
		if !slices.Contains(words, key[strings.LastIndex(key, ".")+1:]) {
			t.Errorf("the manual never names %s", key)
		}
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
	for path, page := range manual(t) {
		for _, m := range link.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), m[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}
