// Package block holds what all of Wattline's input plugins and its standalone binary have in common:
// the options of a config block, and the polling of its meters.
//
// A block is one [[inputs.NAME]] table of a config file. It lists meters of one vendor on one bus,
// that is, on one serial port or gateway. Several blocks can use the same bus. A poll reads one
// meter once, and a round polls several meters one after the other. A share is a Modbus TCP proxy
// through which other masters can read the bus between rounds.
//
// Read the package in this order:
//
//  1. [Open] checks a [Config] and turns it into a [Block].
//  2. [Claims.Add] checks the block against the others that run in the process, and
//     staggers the meters of all blocks on its bus.
//  3. [Round.Run] calls [Meter.Poll] for each meter, and passes the results to a [Sink].
//  4. [Plugin] does all this for Telegraf.
package block
