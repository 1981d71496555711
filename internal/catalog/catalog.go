// Package catalog is the one list of the vendors that Wattline supports. Code that has to work for
// every vendor takes them from here.
//
// To add a vendor, write its register tables below meter, add an entry to the list in this file,
// and add a thin plugin package below plugins/inputs. A test fails if the plugin is missing.
package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/meter/ime"
	"github.com/wattline/wattline/meter/lovato"
)

// entry describes one vendor.
type entry struct {
	// vendor is a function so that the register tables are built only when they are needed.
	vendor func() *meter.Vendor

	// plugin is the name of the Telegraf input plugin, of its config block, and of the measurement
	// that holds its readings.
	plugin string

	// typicalModel names the model that estimates assume for a meter whose model is not known.
	typicalModel string
}

// entries lists the vendors in the order in which an unknown slave is asked for its identity.
var entries = []entry{
	{vendor: lovato.Vendor, plugin: "lovato", typicalModel: "DMED330"},
	{vendor: ime.Vendor, plugin: "imeconto", typicalModel: "CONTOD4PD"},
}

// Vendors returns all vendors, in the order in which an unknown slave is asked for its identity.
func Vendors() []*meter.Vendor {
	vendors := make([]*meter.Vendor, len(entries))
	for i, e := range entries {
		vendors[i] = e.vendor()
	}
	return vendors
}

// PluginNames returns the names of all input plugins, in the order of [Vendors]. They are also the
// default names of the measurements.
func PluginNames() []string {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.plugin
	}
	return names
}

// Plugin returns the name of the input plugin that reads the vendor's meters. It returns "" for a
// vendor that is not in the catalog.
func Plugin(vendor *meter.Vendor) string {
	for _, e := range entries {
		if e.vendor() == vendor {
			return e.plugin
		}
	}
	return ""
}

// VendorOf returns the vendor whose meters the named input plugin reads, or nil if there is no such
// plugin.
func VendorOf(plugin string) *meter.Vendor {
	for _, e := range entries {
		if e.plugin == plugin {
			return e.vendor()
		}
	}
	return nil
}

// TypicalModel returns the model that estimates assume for a meter of the vendor whose model is not
// known. It returns nil for a vendor that is not in the catalog.
func TypicalModel(vendor *meter.Vendor) *meter.Model {
	for _, e := range entries {
		if e.vendor() == vendor {
			return ownModel(vendor, e.typicalModel)
		}
	}
	return nil
}

// Find returns the model of that name, and its vendor. Letter case and spacing do not matter.
func Find(name string) (*meter.Vendor, *meter.Model, error) {
	for _, vendor := range Vendors() {
		model := ownModel(vendor, name)
		if model != nil {
			return vendor, model, nil
		}
	}
	return nil, nil, fmt.Errorf("unknown model %q; expected %s", name, strings.Join(modelNames(), ", "))
}

// ownModel returns the vendor's model of that name, or nil. Unlike [meter.Vendor.Model], it does not
// accept "generic", which belongs to no vendor.
func ownModel(vendor *meter.Vendor, name string) *meter.Model {
	model, err := vendor.Model(name)
	if err != nil || !slices.Contains(vendor.Models, model) {
		return nil
	}
	return model
}

// modelNames returns the names of all models of all vendors.
func modelNames() []string {
	var names []string
	for _, vendor := range Vendors() {
		for _, model := range vendor.Models {
			names = append(names, model.Name)
		}
	}
	return names
}
