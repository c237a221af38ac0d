//! A TCP relay on loopback that a test can cut, to stand for one link of a network.

use std::{
    io::{self, Read},
    net::{Ipv4Addr, Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

#[derive(Default)]
struct Link {
    cut: bool,
    dropped: bool,
    /// The start of a reply that is to be lost, with its connection, the next time that it comes.
    lose: Option<&'static [u8]>,
    sockets: Vec<TcpStream>,
}

pub(crate) struct Relay {
    pub(crate) port: u16,
    link: Arc<Mutex<Link>>,
}

impl Relay {
    pub(crate) fn to(target: u16) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let relay = Self { port: listener.local_addr().unwrap().port(), link: Arc::default() };
        let shared = relay.link.clone();
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let mut link = shared.lock().unwrap();
                if link.dropped {
                    return;
                }
                if !link.cut
                    && let Ok(far) = TcpStream::connect((Ipv4Addr::LOCALHOST, target))
                {
                    for (from, to) in [(&near, &far), (&far, &near)] {
                        let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                        let link = shared.clone();
                        thread::spawn(move || pump(from, to, link));
                    }
                    link.sockets.extend([near, far]);
                }
            }
        });
        relay
    }

    pub(crate) fn set_cut(&self, cut: bool) {
        let mut link = self.link.lock().unwrap();
        link.cut = cut;
        link.sockets.drain(..).for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
    }

    /// Breaks the connection in place of passing on the next piece that holds `text`.
    pub(crate) fn lose_next(&self, text: &'static [u8]) {
        self.link.lock().unwrap().lose = Some(text);
    }

    pub(crate) fn has_lost_it(&self) -> bool {
        self.link.lock().unwrap().lose.is_none()
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.set_cut(true);
        self.link.lock().unwrap().dropped = true;
        drop(TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)));
    }
}

fn pump(mut from: TcpStream, mut to: TcpStream, link: Arc<Mutex<Link>>) {
    let mut buffer = vec![0; 1 << 16];
    drop(to.set_nodelay(true));
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let piece = &buffer[..length];
        let holds =
            |text: &mut &[u8]| length < 1024 && piece.windows(text.len()).any(|it| it == *text);
        let lost = link.lock().unwrap().lose.take_if(holds).is_some();
        if lost || io::Write::write_all(&mut to, piece).is_err() {
            break;
        }
    }
    [from, to].iter().for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
}
