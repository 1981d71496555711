package meter

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Vendor holds what the meters of one maker have in common.
type Vendor struct {
	Name string
	// Function reads the registers.
	Function protocol.Function
	// FirstAddress is the printed address of the register that is 0 on the wire.
	FirstAddress uint16
	// Identity is the request that tells the model, and ParseIdentity reads its reply.
	Identity      protocol.Request
	ParseIdentity func(data []byte) Identity
	// Gap is the quiet between requests that suits every model.
	Gap time.Duration
	// UnknownHint is added to the error about a meter that is not recognised.
	UnknownHint string
	Models      []*Model
}

// Generic is the model of a meter that has only the user's own registers. It is never identified.
var Generic = &Model{Name: "generic", Limit: 32, LimitGuessed: true}

// Identity is what a meter says about itself.
type Identity struct {
	// Code is the type; it is -1 if the reply held none.
	Code int
	// Revisions is a text such as "software 4, hardware 0", or empty.
	Revisions string
}

func (id Identity) String() string {
	if id.Code < 0 {
		return "an empty identity"
	}
	return fmt.Sprintf("type 0x%02X", id.Code)
}

// Wire returns the address to send for a printed one.
func (v *Vendor) Wire(printed uint16) uint16 { return printed - v.FirstAddress }

// Read returns the request for count registers from a printed address.
func (v *Vendor) Read(printed uint16, count int) protocol.Request {
	return v.read(0, printed, count)
}

func (v *Vendor) read(function protocol.Function, printed uint16, count int) protocol.Request {
	return protocol.Request{Function: cmp.Or(function, v.Function), Address: v.Wire(printed), Count: count}
}

var nameNoise = strings.NewReplacer(" ", "", "-", "", "_", "")

// Model finds a model by name, whatever the letter case and spacing. For "auto"
// and for no name it returns nil.
func (v *Vendor) Model(name string) (*Model, error) {
	folded := nameNoise.Replace(name)
	same := func(other string) bool { return strings.EqualFold(folded, other) }
	if folded == "" || same("auto") {
		return nil, nil
	}
	names := []string{"auto"}
	for _, m := range append(slices.Clip(v.Models), Generic) {
		if same(m.Name) || slices.ContainsFunc(m.Aliases, same) {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return nil, fmt.Errorf("unknown %s model %q; expected %s", v.Name, name, strings.Join(names, ", "))
}

// Identify asks a slave what it is. The model is nil if its answer names none of the vendor's.
func (v *Vendor) Identify(ctx context.Context, client *protocol.Client) (Identity, *Model, error) {
	data, err := client.Read(ctx, nil, v.Identity)
	if err != nil {
		return Identity{}, nil, err
	}
	id := v.ParseIdentity(data)
	for _, m := range v.Models {
		if m.Code != 0 && int(m.Code) == id.Code {
			return id, m, nil
		}
	}
	return id, nil, nil
}
