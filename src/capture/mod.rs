//! pcap and pcapng in and out, and the layers from the link up to UDP, TCP and SCTP.
