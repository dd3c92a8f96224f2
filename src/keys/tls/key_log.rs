//! The secrets in an NSS key log (RFC 9850), by the random of the ClientHello.

use foldhash::HashMap;

pub(super) type Random = [u8; 32];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Secret {
    /// Of TLS 1.2.
    Master,
    Handshake {
        is_client: bool,
    },
    Traffic {
        is_client: bool,
    },
}

#[derive(Clone, Default)]
pub(in crate::keys) struct KeyLog(HashMap<(Random, Secret), Box<[u8]>>);

impl KeyLog {
    /// Takes the words of one line. Other labels are passed over: nothing here needs their secrets.
    pub fn add(&mut self, words: &[&str]) -> Result<(), &'static str> {
        const FORM: &str =
            "a line of a TLS key log has a label, 64 hex digits, and a secret of 64 or 96";
        let [label, random, secret] = *words else {
            return Err(FORM);
        };
        let kind = match label {
            "CLIENT_RANDOM" => Secret::Master,
            "CLIENT_HANDSHAKE_TRAFFIC_SECRET" => Secret::Handshake { is_client: true },
            "SERVER_HANDSHAKE_TRAFFIC_SECRET" => Secret::Handshake { is_client: false },
            "CLIENT_TRAFFIC_SECRET_0" => Secret::Traffic { is_client: true },
            "SERVER_TRAFFIC_SECRET_0" => Secret::Traffic { is_client: false },
            _ => return Ok(()),
        };
        let random: Random = hex::FromHex::from_hex(random).map_err(|_| FORM)?;
        let secret = hex::decode(secret)
            .ok()
            .filter(|it| matches!(it.len(), 32 | 48));
        self.0.insert((random, kind), secret.ok_or(FORM)?.into());
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn get(&self, random: Random, kind: Secret) -> Option<&[u8]> {
        self.0.get(&(random, kind)).map(AsRef::as_ref)
    }
}
