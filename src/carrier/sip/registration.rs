//! What the answer to a REGISTER says of a subscriber.

use memchr::memmem;

use super::refusal::refusal;
use super::relays::node;
use super::seen::Seen;
use super::subscribers::{Aliases, Subscribers};
use crate::carrier::common::context::Context;
use crate::event::{Access, AccessStep, Node, Refusal, Role, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::sip::uri::{Uri, uris};

/// The 200 lists all identities of a subscriber (RFC 7315 4.1).
pub(super) fn accepted(cx: &mut Context<'_>, seen: &Seen<'_>, subscribers: &mut Subscribers) {
    let (header, origin) = (seen.header, seen.origin);
    let own = |value| uris(value).next().and_then(Uri::identity);
    let listed = || {
        header
            .associated
            .iter()
            .flat_map(|value| uris(value))
            .filter_map(Uri::identity)
    };
    let mut aliases = Aliases::default();
    // The identity that registered comes first, so that it is not crowded out.
    aliases.extend(own(header.to).into_iter().chain(listed()));
    let mut subscriber = subscribers.identify(&aliases, origin.time, || seen.new_subscriber(cx));
    subscriber.registered = true;
    // An S-CSCF registers a subscriber with the gateway too, in its own name (TS 24.229 5.4.1.7).
    let is_by_the_phone = own(header.from) == own(header.to);
    if is_by_the_phone {
        let destination = origin.addresses().map(|[_, destination]| destination.ip());
        subscriber.address = destination
            .filter(|_| !header.is_relayed())
            .or(subscriber.address);
        let mut allowed = Aliases::default();
        allowed.extend(listed());
        subscriber.is_imsi_barred = !allowed.is_empty() && !allowed.has_imsi();
    }
    subscribers.assign(&aliases, subscriber, origin.time);
    cx.needs(origin, subscriber.id);

    let conversation = subscriber.conversation(seen.path, [subscriber.address, None]);
    cx.emit(origin, &conversation, What::Identified);
    // The gateway delivers only to a contact with this feature tag (TS 24.341 5.3.2.2).
    let has_tag = |contact: &[u8]| memmem::find(contact, b"+g.3gpp.smsip").is_some();
    match header
        .values(["contact", "m"])
        .map(has_tag)
        .max()
        .filter(|_| is_by_the_phone)
    {
        Some(true) => cx.emit(
            origin,
            &conversation,
            What::Access(Access::Granted(AccessStep::Attach)),
        ),
        Some(false) => {
            let notice = Notice::new("200 to a REGISTER whose Contact lacks +g.3gpp.smsip", None);
            let refusal = Refusal::new(Subject::SmsService, notice, registrar(seen));
            cx.emit(
                origin,
                &conversation,
                What::Access(Access::Refused(&refusal)),
            );
        }
        None => {}
    }
}

pub(super) fn refused(
    cx: &mut Context<'_>,
    seen: &Seen<'_>,
    subscribers: &mut Subscribers,
    status: (u16, &[u8]),
) {
    let mut aliases = Aliases::default();
    aliases.extend(uris(seen.header.to).filter_map(Uri::identity));
    let subscriber = subscribers.identify(&aliases, seen.origin.time, || seen.new_subscriber(cx));
    let refusal = refusal(Subject::Attach, status, seen.header, registrar(seen), None);
    let conversation = subscriber.conversation(seen.path, [None; 2]);
    cx.emit(
        seen.origin,
        &conversation,
        What::Access(Access::Refused(&refusal)),
    );
}

fn registrar(seen: &Seen<'_>) -> Node {
    seen.source().map_or(Node::unnamed(Role::Proxy), |source| {
        node(Role::Proxy, source.ip())
    })
}
