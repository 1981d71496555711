// Package protocol is a Modbus client for shared, noisy buses: RTU and ASCII on serial ports, and
// Modbus TCP, RTU and ASCII on sockets.
//
// [Open] gives a handle on the one connection of a port or gateway, and [Bus.Client] a client for
// one slave on it. A client never takes the reply to one request for the reply to another, repeats
// only reads, and bounds every wait. [Plan] turns wanted values into the cheapest reads, and [Type]
// and [Scale] turn registers into numbers.
//
// Addresses in this package are wire addresses, counted from 0.
//
// # Telling late replies from the right ones
//
// Suppose that a read of the voltage times out, and the client goes on to read the current. Then
// the voltage arrives after all. In Modbus TCP, its transaction ID gives it away. An RTU or ASCII
// reply does not name its request. It shows only its slave, its function and its length, which
// together are its shape, so the voltage could pass for the current.
//
// A slave does answer in order, though. So the bus keeps a list of outstanding requests for each
// slave, across polls and reconnects, and follows five rules:
//
//  1. A request is pending from when it is sent. A valid frame settles the oldest pending request
//     that it matches. The requests before that one have been skipped, and become abandoned.
//  2. A request goes out only when no other pending request has a reply of the same shape.
//     Otherwise a resync probe goes first. That is a short read whose reply has another shape. Once
//     it is answered, nothing that was sent before it is pending.
//  3. A gateway might reorder replies. So a read that has the shape of a recently abandoned request
//     is followed by a probe too. If a second matching reply comes before the probe's, neither of
//     the two counts.
//  4. A gateway might replay its previous reply. So if two different requests in a row get the same
//     bytes, the second is sent again after a probe. That is skipped if it got those bytes the last
//     time too.
//  5. A valid frame that answers none of our recent requests shows another master. Until there has
//     been no such frame for some minutes, each read is followed by a probe, as in rule 3. A read
//     that has the shape of the other master's replies is left to the caller to divide, or must give
//     the same data twice.
//
// On a sound bus nothing stays pending, so no probes are sent.
//
// # Reading the code
//
// A call is one [Client.Read] or [Client.Write], with all its retries and probes. It has the bus to
// itself throughout. An exchange is one request on the wire, and the wait for its reply. A read
// passes through these layers:
//
//	Client.Read           client.go      checks the request, and waits for the bus
//	call.read             autodetect.go  tries both framings while the right one is unknown
//	call.readWithRetries  retry.go       retries, as decideRetry says
//	call.attemptRead      resync.go      sends probes, by the five rules
//	exchange.run          exchange.go    does the I/O, as exchangeState.next says
//
// What the handles on one port or gateway share, and how it is locked, is in shared_bus.go.
package protocol
