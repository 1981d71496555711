//go:build e2e && linux

package e2e

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// browse opens a page in Chromium. await waits for a JavaScript condition, in which text(selector) is the text of an element.
func browse(t *testing.T, url string) (await func(condition string)) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.NoSandbox, chromedp.Flag("disable-component-update", true))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	_, err := chromedp.Run(ctx, chromedp.Navigate(url))
	require.NoError(t, err)
	return func(condition string) {
		t.Helper()
		require.Eventually(t, func() bool {
			script := `{const text = s => document.querySelector(s)?.innerText ?? ''; Boolean(` + condition + `)}`
			met, err := chromedp.Run(ctx, chromedp.Evaluate[bool](script))
			return err == nil && met
		}, patience, 100*time.Millisecond, condition)
	}
}

func TestLivePage(t *testing.T) {
	config, _, main := sharedLine(t, sim.Wire{})
	address := rig.FreeAddress(t)
	p := start(t, nil, wattline, "--config", file(t, config), "--poll-interval", "500ms", "--http", address)
	awaitListener(t, address)
	await := browse(t, "http://"+address)
	await(`text('#counts') == '2 up' && /kW$/.test(window.first = text('.power')) && /% full/.test(text('.load'))`)
	await(`text('.power') != window.first`)
	await(`text('.meter:last-child .name') == '<script>alert(1)</script>' && document.scripts.length == 1`)
	main.Plug(nil)
	await(`/Since.*no reply/.test(text('.meter.down .cause')) && text('.meter.down .power') == ''`)
	main.Plug(rig.Meter(t, 1, "DMED330"))
	await(`text('#counts') == '2 up'`)
	await(`!document.querySelector('.meter:last-child').click()`)
	await(`text('#head .name') == '<script>alert(1)</script>' && /reversed CT on L2/.test(text('#findings')) && /voltage, V\s+2[23]/.test(text('table')) && /L/.test(document.querySelector('path').getAttribute('d'))`)
	p.stop()
	await(`/lost/.test(text('#lost'))`)
}

func TestLivePageOfAThousandMeters(t *testing.T) {
	var devices []sim.Device
	meters, config, address := "", "", rig.FreeAddress(t)
	for id := range byte(200) {
		devices, meters = append(devices, rig.Meter(t, id+1, "DMED330")), meters+fmt.Sprintf("{slave_id = %d},", id+1)
	}
	for range 5 {
		config += fmt.Sprintf("[[inputs.lovato]]\ncontroller = %q\nmeter = [%s]\n", rig.TCP.Start(t, sim.Bus(sim.Wire{}, devices...)).Controller, meters)
	}
	start(t, nil, wattline, "--config", file(t, config), "--poll-interval", "2s", "--http", address)
	awaitListener(t, address)
	browse(t, "http://"+address)(`text('#counts') == '1000 up' && document.querySelectorAll('#buses .meter.up').length == 1000`)
}
