package catalog_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wattline/wattline/internal/catalog"
	"github.com/wattline/wattline/meter"
)

func TestReleasedVendorsKeepTheirOrderAndPlugins(t *testing.T) {
	vendors := catalog.Vendors()
	require.Equal(t, "Lovato", vendors[0].Name)
	require.Equal(t, "IME", vendors[1].Name)
	require.Equal(t, []string{"lovato", "imeconto"}, catalog.PluginNames()[:2])
}

func TestEveryEntryIsComplete(t *testing.T) {
	plugins := catalog.PluginNames()
	require.Len(t, plugins, len(catalog.Vendors()))

	for i, vendor := range catalog.Vendors() {
		require.Equal(t, plugins[i], catalog.Plugin(vendor))
		require.Same(t, vendor, catalog.VendorOf(plugins[i]))
		require.NotNil(t, catalog.TypicalModel(vendor), vendor.Name)
	}
}

func TestUnlistedVendorIsNotFound(t *testing.T) {
	unlisted := &meter.Vendor{Name: "Acme"}
	require.Empty(t, catalog.Plugin(unlisted))
	require.Nil(t, catalog.TypicalModel(unlisted))
	require.Nil(t, catalog.VendorOf("acme"))
}

// This fails if two vendors have a model of the same name, since Find would hide the second.
func TestFindKnowsEveryModel(t *testing.T) {
	for _, vendor := range catalog.Vendors() {
		for _, model := range vendor.Models {
			foundVendor, foundModel, err := catalog.Find(model.Name)
			require.NoError(t, err)
			require.Same(t, vendor, foundVendor, model.Name)
			require.Same(t, model, foundModel, model.Name)
		}
	}
}

func TestFindIgnoresCaseAndSpacing(t *testing.T) {
	_, model, err := catalog.Find("conto d4pd")
	require.NoError(t, err)
	require.Equal(t, "CONTOD4PD", model.Name)
}

func TestFindRefusesWhatNamesNoModel(t *testing.T) {
	for _, name := range []string{"", "auto", "generic", "DMED331"} {
		_, _, err := catalog.Find(name)
		require.ErrorContains(t, err, `unknown model "`+name+`"; expected `)
		require.ErrorContains(t, err, "DMED330")
		require.ErrorContains(t, err, "CONTOD4PD")
	}
}
