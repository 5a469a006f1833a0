// Package page_test drives the status page in headless Chromium.
package page_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut"
	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

var screenshots = flag.String("screenshots", "", "a directory to put light.png and dark.png in")

const markup = "<script>alert(1)</script>"

func openBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		t.Skipf("the status page is not tested: install Chromium, or name it in $CHROMIUM (%v)", err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// loadUnevenly gives the first member large values, and reads its partitions until the test ends.
func loadUnevenly(t *testing.T, m wiretest.Member) (elsewhere int) {
	sessions, mine := cobnut.MapOf[int, []byte](m, "sessions"), []int{}
	require.NoError(t, sessions.PutAll(t.Context(), func(yield func(int, []byte) bool) {
		for key := range 9000 {
			p, err := cobnut.PartitionOf(m, key)
			require.NoError(t, err)
			size := 100
			if p.Owner == m.Self() {
				mine, size = append(mine, key), 200+3*p.ID
			} else {
				elsewhere = key
			}
			if !yield(key, make([]byte, size)) {
				return
			}
		}
	}))
	var reading sync.WaitGroup
	t.Cleanup(reading.Wait)
	reading.Go(func() {
		for i := 0; t.Context().Err() == nil; i++ {
			_, _, _ = sessions.Get(t.Context(), mine[i%(1+i*7919%len(mine))]) // it fails once the test ends
			if i%200 == 0 {
				time.Sleep(5 * time.Millisecond)
			}
		}
	})
	return elsewhere
}

func TestPage(t *testing.T) {
	browser := openBrowser(t)
	released := make(chan struct{})
	reprice := cobnut.NewProcessor("reprice", func(*cobnut.MutableEntry[int, int], struct{}) (struct{}, error) {
		<-released
		return struct{}{}, nil
	})
	c := wiretest.StartClusterWith(t, 3, []cobnut.Handler{reprice}, func(cfg *config.Config) {
		cfg.SlowOperations.Threshold = time.Second
		cfg.Security.Users = map[string]config.User{"ops": {Password: "sesame"}}
	})
	t.Cleanup(func() { close(released) })
	m := c.Members[0]
	key := loadUnevenly(t, m)
	require.NoError(t, cobnut.MapOf[int, int](m, markup).Set(t.Context(), 1, 1))

	await := func(condition string) {
		t.Helper()
		require.Eventually(t, func() bool {
			met, err := chromedp.Run(browser, chromedp.Evaluate[bool](condition))
			return err == nil && met
		}, wiretest.Timeout, 100*time.Millisecond, condition)
	}
	awaitText := func(id, text string) {
		t.Helper()
		await(fmt.Sprintf("document.getElementById(%q).textContent.includes(%q)", id, text))
	}
	require.NoError(t, chromedp.Do(browser, chromedp.EmulateViewport(1280, 900), chromedp.Navigate("http://ops:sesame@"+m.AdminAddr())))
	awaitText("members", c.Members[2].Addr())
	awaitText("warnings", "lopsided: "+m.Addr())
	awaitText("maps", markup)
	awaitText("threads", "cob-part-0")
	await(`document.querySelectorAll("#by-size i").length == 271`)
	await(`[...document.querySelectorAll("#by-traffic i")].some(i => i.style.getPropertyValue("--part") == "100%")`)
	await(`["throughput", "latency"].every(id => document.querySelector("#" + id + " path").getTotalLength() > 0)`)

	prices := cobnut.MapOf[int, int](m, "prices")
	reprice.OnKeyAsync(t.Context(), prices, key, struct{}{})
	for range 12 {
		prices.GetAsync(t.Context(), key)
	}
	awaitText("slow", "executeOnKey on prices")
	awaitText("slow", "page_test.go")

	find := func(key, keyType string) {
		require.NoError(t, chromedp.Do(browser, chromedp.SetValue(chromedp.CSS("input"), key),
			chromedp.SetValue(chromedp.CSS("select"), keyType), chromedp.Click(chromedp.CSS("button"))))
	}
	find(markup, "int")
	awaitText("location", fmt.Sprintf("%q is not of type int", markup))
	await(`document.scripts.length == 1`)
	find("42", "long")
	p, err := cobnut.PartitionOf(m, int64(42))
	require.NoError(t, err)
	awaitText("location", fmt.Sprintf("partition %d, on %s", p.ID, p.Owner.Addr))
	await(`performance.getEntriesByType("resource").every(r => new URL(r.name).host == location.host)`)

	if *screenshots != "" {
		await(`document.querySelector("#throughput path").getAttribute("d").split("L").length > 14`)
		for _, scheme := range []string{"light", "dark"} {
			photograph(browser, t, scheme)
		}
	}
	m.Crash()
	awaitText("state", "no answer")
}

func photograph(browser context.Context, t *testing.T, scheme string) {
	_, err := chromedp.Call(browser, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	require.NoError(t, err)
	png, err := chromedp.Run(browser, chromedp.FullScreenshot(100))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(*screenshots, scheme+".png"), png, 0o644))
}
