package protocol

const (
	// crcPolynomial is x^16 + x^15 + x^2 + 1, with its bits reversed.
	crcPolynomial = 0xA001
	crcInitial    = 0xFFFF
)

// crcTable holds the CRC of each byte value, so that crc16 can take a byte at a time.
var crcTable = makeCRCTable()

func makeCRCTable() [256]uint16 {
	var table [256]uint16
	for value := range table {
		crc := uint16(value)
		for range 8 {
			lowBitIsSet := crc&1 != 0
			crc >>= 1
			if lowBitIsSet {
				crc ^= crcPolynomial
			}
		}
		table[value] = crc
	}
	return table
}

// crc16 returns the checksum of RTU. Over a frame that ends in its own checksum, it gives 0.
func crc16(data []byte) uint16 {
	crc := uint16(crcInitial)
	for _, b := range data {
		index := byte(crc) ^ b
		crc = (crc >> 8) ^ crcTable[index]
	}
	return crc
}

// lrc returns the checksum of ASCII, which is the negated sum of the bytes. Over a frame that ends
// in its own checksum, it gives 0.
func lrc(data []byte) byte {
	var sum byte
	for _, b := range data {
		sum += b
	}
	return -sum
}
