package report

import (
	"context"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"testing"
	"time"
)

// inspector holds the page in a frame, because the page itself may run no script.
// It reports what the browser made of it, on a desk's screen and on a phone's.
const inspector = `<!DOCTYPE html><body><pre></pre>
<iframe src="/page" width="1200"></iframe><iframe src="/page" width="380"></iframe>
<script>
onload = () => document.querySelector("pre").textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  return {
    Sections: all("section").map(section => section.id),
    Images: page.images.length,
    Broken: all("img").filter(image => !image.naturalWidth).length,
    Foreign: all("script, [onerror], iframe, object").length,
    DeadLinks: all("a").filter(link => !page.querySelector(link.hash)).length,
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Styled: getComputedStyle(page.querySelector(".badge")).color == "rgb(255, 255, 255)",
    Query: page.querySelector(".query").textContent,
  };
}));
</script>`

// rendering is what the inspector found in one frame.
type rendering struct {
	Sections                                     []string
	Images, Broken, Foreign, DeadLinks, Overflow int
	Styled                                       bool
	Query                                        string
}

func TestPageInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	in := inputOf(typedModel(), 200, nearly)
	in.Test = &in.Workload
	pages := map[string]string{"/": inspector, "/page": pageOf(t, in), "/favicon.ico": ""}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, ok := pages[r.URL.Path]
		if !ok {
			t.Errorf("the page asked for %s", r.URL)
		}
		w.Header().Set("Content-Type", "text/html")
		_, _ = io.WriteString(w, page)
	}))
	defer server.Close()
	if outside := regexp.MustCompile(`(?:src|href)="[^#d]|url\(|@import`).FindString(pages["/page"]); outside != "" {
		t.Errorf("the page refers to something outside itself: %s", outside)
	}

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root without it
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, chromium, append(args, server.URL)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	var frames []rendering
	found := regexp.MustCompile(`<pre>(.*)</pre>`).FindSubmatch(dom)
	if found == nil || json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &frames) != nil || len(frames) != 2 {
		t.Fatalf("the inspector did not report:\n%s", dom)
	}
	const figures = mostPairs + 6 + 2 + 1
	for _, got := range frames {
		if !slices.Equal(got.Sections, []string{"verdict", "density", "marginals", "estimates", "bracket", "worst"}) ||
			got.Images != figures || got.Broken+got.Foreign+got.DeadLinks+got.Overflow != 0 || !got.Styled || got.Query != markup {
			t.Errorf("got %+v", got)
		}
	}
}
