//! Text from a PDU stays text in a terminal and in JSON.
