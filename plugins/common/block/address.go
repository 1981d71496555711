package block

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Address is a register's address as the vendor's manual prints it. It also
// loads from text, since Telegraf's own TOML parser knows no hexadecimal numbers.
type Address uint16

// ambiguousAddress matches digits after a bare zero, such as 0100, which could be meant as decimal
// or as hexadecimal.
var ambiguousAddress = regexp.MustCompile(`^0[0-9]+$`)

// UnmarshalText reads an address such as 6944, 0x1B20 or 1B20H.
func (a *Address) UnmarshalText(text []byte) error {
	literal := strings.ToLower(strings.TrimSpace(string(text)))
	hexDigits, hasHexSuffix := strings.CutSuffix(literal, "h")
	if hasHexSuffix {
		literal = "0x" + hexDigits
	}

	number, err := strconv.ParseUint(literal, 0, 16)
	if err != nil || ambiguousAddress.MatchString(literal) {
		return fmt.Errorf("expected an address up to 0xFFFF, such as 0x1B20, 1B20H or 6944; got %.40q", text)
	}
	*a = Address(number)
	return nil
}
