// Package imeconto is the Telegraf input plugin for IME CONTO and NEMO meters. It only
// reads, and never changes a meter.
package imeconto

import (
	_ "embed"

	"github.com/influxdata/telegraf"
	"github.com/influxdata/telegraf/plugins/inputs"

	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/plugins/common/block"
)

// Name is the name of the plugin, and of the measurement that holds its readings.
const Name = "imeconto"

//go:embed sample.conf
var sampleConfig string

// IMEConto is one [[inputs.imeconto]] block. The embedded [block.Plugin] does all its work.
type IMEConto struct {
	block.Plugin
}

// New returns a block with the default options.
func New() *IMEConto {
	return &IMEConto{Plugin: block.Plugin{Config: block.DefaultConfig()}}
}

// SampleConfig returns an example of the block, with every option explained.
func (*IMEConto) SampleConfig() string {
	return sampleConfig
}

// Init checks the options. It does not connect.
func (p *IMEConto) Init() error {
	return p.Open(Name, ime.Vendor())
}

// Importing this package registers the plugin with Telegraf.
func init() {
	inputs.Add(Name, func() telegraf.Input { return New() })
}
