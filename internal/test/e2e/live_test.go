//go:build e2e && linux

package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/sim"
	"github.com/wattline/wattline/internal/test/rig"
)

// browserTab is a page that is open in Chromium.
type browserTab struct {
	t   *testing.T
	ctx context.Context
}

// browse opens a page in a new Chromium, which is closed when the test ends.
func browse(t *testing.T, url string) browserTab {
	ctx, cancelTimeout := context.WithTimeout(t.Context(), 5*patience)
	t.Cleanup(cancelTimeout)

	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath("chromium"),
		chromedp.NoSandbox,
		chromedp.Flag("disable-component-update", true),
	})
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)

	_, err := chromedp.Run(ctx, chromedp.Navigate(url))
	require.NoError(t, err)
	return browserTab{t: t, ctx: ctx}
}

// await waits until some JavaScript conditions all hold at once. In them, text(selector) is the text of
// the first element that matches, or is empty if none does.
func (tab browserTab) await(conditions ...string) {
	tab.t.Helper()
	condition := "(" + strings.Join(conditions, ") && (") + ")"
	script := `{
		const text = selector => document.querySelector(selector)?.innerText ?? '';
		Boolean(` + condition + `)
	}`

	holds := func() bool {
		result, err := chromedp.Run(tab.ctx, chromedp.Evaluate[bool](script))
		return err == nil && result
	}
	await(tab.t, holds, "the page never meets %s", condition)
}

// click clicks the first element that matches a selector, as soon as there is one.
func (tab browserTab) click(selector string) {
	tab.t.Helper()
	tab.await(fmt.Sprintf("document.querySelector(%q).click(), true", selector))
}

// startLivePage starts the standalone with its live page, and opens that page.
func startLivePage(t *testing.T, config, interval string) (*process, browserTab) {
	address := rig.FreeAddress(t)
	standalone := start(t, nil, wattline, "--config", tempFile(t, config), "--poll-interval", interval, "--http", address)
	awaitListener(t, address)
	return standalone, browse(t, "http://"+address)
}

func TestLivePage(t *testing.T) {
	line := startSharedLine(t, sim.Wire{})
	standalone, tab := startLivePage(t, line.config, "500ms")

	// The list shows both meters, and its values change.
	tab.await(`text('#counts') == '2 up'`, `/% full/.test(text('.load'))`, `/kW$/.test(window.firstPower = text('.power'))`)
	tab.await(`text('.power') != window.firstPower`)

	// A meter's name stays text.
	tab.await(fmt.Sprintf(`text('.meter:last-child .name') == %q`, markupName), `document.scripts.length == 1`)

	// The meter with a reversed CT is marked in the list, and the sound one is not.
	tab.await(
		`text('#fault-count') == '1 with a fault'`,
		`text('.meter:last-child .state') == 'fault'`,
		`/reversed CT on L2/.test(text('.meter:last-child .faults'))`,
		`text('.meter .state') == 'up' && text('.meter .faults') == ''`,
		`new Set([...document.querySelectorAll('.state')].map(state => getComputedStyle(state).color)).size == 2`,
	)

	// It counts as a problem.
	tab.click("#troubled")
	tab.await(`document.querySelector('.meter').hidden`, `!document.querySelector('.meter:last-child').hidden`)
	tab.click("#troubled")

	// A meter that stops answering shows the cause and no value, until it is back.
	line.mainMeter.Plug(nil)
	tab.await(`/Since.*no reply/.test(text('.meter.down .cause'))`, `text('.meter.down .power') == ''`)
	line.mainMeter.Plug(rig.Meter(t, 1, "DMED330"))
	tab.await(`text('#counts') == '2 up'`)

	// A meter's own page shows its findings, its values and a chart.
	tab.click(".meter:last-child")
	tab.await(
		fmt.Sprintf(`text('#head .name') == %q`, markupName),
		`/reversed CT on L2/.test(text('#findings'))`,
		`/voltage, V\s+2[23]/.test(text('table'))`,
		`/L/.test(document.querySelector('path').getAttribute('d'))`,
	)

	standalone.stop()
	tab.await(`/lost/.test(text('#lost'))`)
}

func TestLivePageOfAThousandMeters(t *testing.T) {
	const gateways, metersPerGateway = 5, 200

	var devices []sim.Device
	var meterList strings.Builder
	for id := byte(1); id <= metersPerGateway; id++ {
		devices = append(devices, rig.Meter(t, id, "DMED330"))
		fmt.Fprintf(&meterList, "{slave_id = %d},", id)
	}
	var config strings.Builder
	for range gateways {
		gateway := rig.TCP.Start(t, sim.Bus(sim.Wire{}, devices...))
		fmt.Fprintf(&config, "[[inputs.lovato]]\ncontroller = %q\nmeter = [%s]\n", gateway.Controller, &meterList)
	}

	_, tab := startLivePage(t, config.String(), "2s")
	tab.await(`text('#counts') == '1000 up'`, `document.querySelectorAll('#buses .meter.up').length == 1000`)
}
