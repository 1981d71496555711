package meter

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wattline/wattline/protocol"
)

// Vendor holds what the meters of one maker have in common.
type Vendor struct {
	Name string

	// Function is the Modbus function that reads the registers.
	Function protocol.Function

	// FirstAddress is the address that the manuals print for the register that is 0 on the wire.
	FirstAddress uint16

	// Identity is the request that asks a meter for its type.
	Identity protocol.Request

	// ParseIdentity decodes the data of the reply to Identity.
	ParseIdentity func(data []byte) Identity

	// Gap is the quiet time between requests that suits every model of the vendor.
	Gap time.Duration

	// UnknownHint is advice that is added to the error about a meter that is not recognised.
	UnknownHint string

	Models []*Model
}

// Generic is the model of a meter that has only the user's own registers. Such a meter is never
// asked for its identity. Its limit of 32 registers in one read is a guess, which the user may raise.
var Generic = &Model{Name: "generic", Limit: 32, LimitGuessed: true}

// Identity is what a meter says about itself.
type Identity struct {
	// Code is the meter's type code. It is -1 if the reply held none.
	Code int

	// Revisions is a text such as "software 4, hardware 0", or empty.
	Revisions string
}

// noIdentity is the identity of a meter that has given none. A negative Code stands for no code.
var noIdentity = Identity{Code: -1}

// hasCode reports whether the meter gave a type code.
func (id Identity) hasCode() bool {
	return id.Code >= 0
}

// isBlank reports whether the identity is empty, or is a register of all zeros or all ones.
func (id Identity) isBlank() bool {
	return id.Code <= 0 || id.Code == math.MaxUint16
}

// String describes the identity for a message, as in "type 0xE9".
func (id Identity) String() string {
	if !id.hasCode() {
		return "an empty identity"
	}
	return fmt.Sprintf("type 0x%02X", id.Code)
}

// Wire returns the address to send for an address that the manual prints.
func (v *Vendor) Wire(printed uint16) uint16 {
	return printed - v.FirstAddress
}

// Read returns the request for count registers from a printed address.
func (v *Vendor) Read(printed uint16, count int) protocol.Request {
	return v.readRequest(vendorFunction, protocol.Span{Address: printed, Count: count})
}

// vendorFunction stands for [Vendor.Function] in a [Row] or a [Scaling].
const vendorFunction protocol.Function = 0

// readRequest returns the request that reads registers, given by their printed address.
func (v *Vendor) readRequest(function protocol.Function, registers protocol.Span) protocol.Request {
	if function == vendorFunction {
		function = v.Function
	}
	return protocol.Request{
		Function: function,
		Address:  v.Wire(registers.Address),
		Count:    registers.Count,
	}
}

// autoModelName is the name by which a user asks for the model to be found out.
const autoModelName = "auto"

// separatorRemover takes out the characters by which spellings of one model's name differ.
var separatorRemover = strings.NewReplacer(" ", "", "-", "", "_", "")

// Model finds a model by its name or an alias, whatever the letter case and spacing. For "auto"
// and for an empty name it returns nil and no error.
func (v *Vendor) Model(name string) (*Model, error) {
	compactName := separatorRemover.Replace(name)
	if compactName == "" || strings.EqualFold(compactName, autoModelName) {
		return nil, nil
	}

	models := append(slices.Clone(v.Models), Generic)
	for _, model := range models {
		if model.isCalled(compactName) {
			return model, nil
		}
	}

	validNames := []string{autoModelName}
	for _, model := range models {
		validNames = append(validNames, model.Name)
	}
	return nil, fmt.Errorf("unknown %s model %q; expected %s", v.Name, name, strings.Join(validNames, ", "))
}

// Identify asks a slave for its identity. The model is nil if the reply names none of the
// vendor's models.
func (v *Vendor) Identify(ctx context.Context, client *protocol.Client) (Identity, *Model, error) {
	data, err := client.Read(ctx, nil, v.Identity)
	if err != nil {
		return Identity{}, nil, err
	}

	identity := v.ParseIdentity(data)
	return identity, v.modelOf(identity), nil
}

// modelOf returns the model that has the identity's type code, or nil.
func (v *Vendor) modelOf(identity Identity) *Model {
	for _, model := range v.Models {
		isCodeKnown := model.Code != 0
		if isCodeKnown && int(model.Code) == identity.Code {
			return model
		}
	}
	return nil
}
