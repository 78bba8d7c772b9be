package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pythontest"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// captures returns what the pattern's first group holds in each of its matches.
func captures(pattern, text string) []string {
	var all []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	return all
}

// markdownPages lists the repository's Markdown files, by their paths from its root.
func markdownPages(t *testing.T) []string {
	t.Helper()
	var pages []string
	err := fs.WalkDir(os.DirFS(repositoryRoot), ".", func(page string, entry fs.DirEntry, err error) error {
		if err == nil && (entry.Name() == "node_modules" || entry.Name() == ".venv") {
			return fs.SkipDir
		}
		if filepath.Ext(page) == ".md" {
			pages = append(pages, page)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

// promisedOutput has, for each page whose commands are run, patterns for what its prose says that they print.
var promisedOutput = map[string][]string{
	"README.md":                    {`certified +yes`, `Flood zone.*,0\.1(5[5-9]|6[0-4])`, `Lake.*,0\n`, `about (9[3-9]|1[0-3]\d) rows, likely`},
	"docs/ideas.md":                {`certified +yes`, `about 180 of`, `true,0,300\n`, `guess: the model never saw 'Bergen'`},
	"docs/guides/export.md":        {`CREATE STATISTICS`},
	"docs/guides/joins.md":         {`left-out queries`, `Rows\(c o t #\d+\)`},
	"docs/guides/library.md":       nil, // .ci/check-install runs its program
	"docs/guides/plugin-go.md":     {`certified +yes`, `(?m)^square `},
	"docs/guides/plugin-python.md": {`certified +yes`},
	"docs/guides/population.md":    {`about 140 of`, `about 177 of`, `(?m)^700$`, `(?m)^200$`},
	"docs/guides/postgres-log.md":  {`harvested 400 queries`, `rows, likely`},
	"docs/guides/proofs.md":        {`0\.26,0\.56,true,260,560`, `the rest suggest 400 rows`, `true,400,400`},
	"docs/guides/trust.md":         {`rows, likely`, `in range`, `no query looked there`},
	"docs/guides/regions.md": {
		`"Old town"\) lies inside`, `the rest suggest 2000 rows`, `Without the culprits, the queries agree`,
		`Flood zone.*,0\.1(6[5-9]|7[0-4])`, `Lake.*,0\.00[5-9]`, `Lake.*,0\n`,
		`Lake.*,0,0\.23,true,0,2300\n`, // of the 4,800 people outside the shore clinic's area, 2,500 are in the North
	},
}

// TestManualCommands runs the "sh" blocks of the README, the ideas and each guide, in order.
// Commands that need a server or the network stand in "console" blocks, which are not run.
func TestManualCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh to run the commands")
	}
	t.Parallel()
	plugins := t.TempDir()
	goTool(t, repositoryRoot, "build", "-o", plugins, "./plugins/selfit-family-polygon")
	for _, page := range markdownPages(t) {
		promises, listed := promisedOutput[page]
		if !listed && strings.HasPrefix(page, "docs/guides/") {
			t.Errorf("%s is not in promisedOutput", page)
		}
		if promises == nil {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			output := runShellBlocks(t, page, plugins)
			for _, promise := range promises {
				if !regexp.MustCompile(promise).MatchString(output) {
					t.Errorf("nothing matches %s in:\n%s", promise, output)
				}
			}
			if page == "README.md" && strings.Contains(output, "warning") {
				t.Errorf("a new user's first commands warn:\n%s", output)
			}
		})
	}
}

// withoutRepeats spares the manual's commands the slow work that other tests and .ci/run do: installing,
// testing, building the example plugin, and the conformance suite, of which only the flags are tried.
const withoutRepeats = `go() { case $* in 'install ./...' | 'test ./...' | test | 'build -tags example '*) ;; *) command go "$@" ;; esac; }
selfit() { case $1 in conform) command selfit "$@" --help ;; *) command selfit "$@" ;; esac; }
`

// runShellBlocks runs a page's commands in a new folder that has the examples, with this binary as
// selfit, and returns all that they print.
func runShellBlocks(t *testing.T, page, plugins string) string {
	t.Helper()
	script := strings.Join(captures("(?s)```sh\n(.*?)```", readText(t, filepath.Join(repositoryRoot, page))), "")
	if strings.Contains(script, "--lang python") {
		pythontest.Need(t)
	}
	script = strings.ReplaceAll(script, "--selfit-src .", `--selfit-src "$CLONE"`)
	clone, err := filepath.Abs(repositoryRoot)
	if err != nil {
		t.Fatal(err)
	}
	dir, installed := t.TempDir(), t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(clone, "examples"))); err != nil {
		t.Fatal(err)
	}
	shell := exec.CommandContext(t.Context(), "sh", "-ec", withoutRepeats+script)
	shell.Dir = dir
	shell.Env = append(shell.Environ(), "CLONE="+clone, "GOBIN="+installed, "CGO_ENABLED=0",
		"SELFIT_PLUGIN_PATH="+plugins+string(os.PathListSeparator)+installed)
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	for _, page := range markdownPages(t) {
		path := filepath.Join(repositoryRoot, page)
		for _, link := range captures(`(?:\]\(|<img src=")([^)":]*)[)"]`, readText(t, path)) {
			file, anchor, _ := strings.Cut(link, "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !hasAnchor(readText(t, target), anchor) {
				t.Errorf("%s: %s leads nowhere", page, link)
			}
		}
	}
}

// hasAnchor reports whether a page has a heading for which GitHub makes that anchor.
func hasAnchor(text, anchor string) bool {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, title := range captures(`(?m)^#+ (.*)$`, text) {
		if strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

// TestFilesInTheManualExist checks the files and packages that stand in backticks or in commands.
func TestFilesInTheManualExist(t *testing.T) {
	for _, page := range markdownPages(t) {
		code := captures("(?s)(```.*?```|`[^`]+`)", readText(t, filepath.Join(repositoryRoot, page)))
		for _, word := range captures(`([\w./*$:@-]+)`, strings.Join(code, " ")) {
			name := strings.TrimSuffix(strings.TrimPrefix(word, "github.com/selfit-dev/selfit/"), "/...")
			if namesOurFile(name) && !existsNear(page, name) {
				t.Errorf("%s: there is no %s", page, word)
			}
		}
	}
}

// namesOurFile tells a path in the repository from other words, such as the files that a reader
// makes. It is a test file, or a source file with its folder, or it starts in one of our folders.
func namesOurFile(name string) bool {
	first, _, hasFolder := strings.Cut(strings.TrimPrefix(name, "./"), "/")
	if !hasFolder {
		return strings.HasSuffix(name, "_test.go") || regexp.MustCompile(`^\./[a-z]+$`).MatchString(name)
	}
	if strings.Trim(first, ".") == "" {
		return false
	}
	_, err := os.Stat(filepath.Join(repositoryRoot, first))
	return err == nil || strings.HasSuffix(name, ".go")
}

// existsNear reports whether a name, which may have a wildcard, is a path from the root or from the page.
func existsNear(page, name string) bool {
	for _, folder := range []string{".", filepath.Dir(page)} {
		if found, _ := filepath.Glob(filepath.Join(repositoryRoot, folder, name)); len(found) > 0 {
			return true
		}
	}
	return false
}
