// Package lovato is the Telegraf input plugin for Lovato DME, DMK and DMG meters. It only
// reads, and never changes a meter.
package lovato

import (
	_ "embed"

	"github.com/influxdata/telegraf"
	"github.com/influxdata/telegraf/plugins/inputs"

	"github.com/wattline/wattline/meter/lovato"
	"github.com/wattline/wattline/plugins/common/block"
)

// Name is the name of the plugin, and of the measurement that holds its readings.
const Name = "lovato"

//go:embed sample.conf
var sampleConfig string

// Lovato is one [[inputs.lovato]] block. The embedded [block.Plugin] does all its work.
type Lovato struct {
	block.Plugin
}

// New returns a block with the default options.
func New() *Lovato {
	return &Lovato{Plugin: block.Plugin{Config: block.DefaultConfig()}}
}

// SampleConfig returns an example of the block, with every option explained.
func (*Lovato) SampleConfig() string {
	return sampleConfig
}

// Init checks the options. It does not connect.
func (p *Lovato) Init() error {
	return p.Open(Name, lovato.Vendor())
}

// Importing this package registers the plugin with Telegraf.
func init() {
	inputs.Add(Name, func() telegraf.Input { return New() })
}
