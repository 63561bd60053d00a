//! Fetching terrain, from a server on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use crate::rasters::hgt;
use crate::support::{Folder, assert_says, gzipped};
use crate::terrain::{ridge, villages};

/// Gives these answers in turn, after `greet`, and then closes. Returns its address, and the path of each request.
fn serve(host: &str, answers: Vec<(&'static str, Vec<u8>)>, greet: fn(&mut TcpStream)) -> (String, Receiver<String>) {
    let (listener, (log, requests)) = (TcpListener::bind((host, 0)).unwrap(), channel());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for (status, body) in answers {
            let (mut stream, _) = listener.accept().unwrap();
            greet(&mut stream);
            let head: Vec<_> =
                BufReader::new(&stream).lines().map(Result::unwrap).take_while(|it| !it.is_empty()).collect();
            let _ = log.send(head[0].split(' ').nth(1).unwrap().to_owned());
            write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
            stream.write_all(&body).unwrap();
        }
    });
    (address, requests)
}

fn flags(address: &str) -> String {
    format!("--fetch-terrain --terrain-cache cache --terrain-address http://{address}/skadi")
}

#[test]
fn tiles_are_fetched_once_and_credited_and_bad_answers_are_not_kept() {
    let tile = gzipped(ridge());
    let answers = vec![
        ("503 Service Unavailable", Vec::new()),
        ("404 Not Found", Vec::new()),
        ("200 OK", b"<html>Please log in</html>".to_vec()),
        ("200 OK", tile[..tile.len() - 9].to_vec()),
        ("200 OK", tile),
    ];
    let ((address, requests), folder) = (serve("127.0.0.1", answers, |_| ()), villages());
    let call = format!("convert . a.ron {}", flags(&address));
    for words in ["503", "none of the tiles", "damaged", "cut short"] {
        folder.refuses(&call, 1, &[&address, "N50E010", words]);
        assert!(!folder.path("cache").exists());
    }
    folder.run(&call);
    assert_eq!(requests.iter().collect::<Vec<_>>(), ["/skadi/N50/N50E010.hgt.gz"; 5]);

    assert_says(&folder.run(&format!("info . {}", flags(&address))), &["looks blocked", "Mapzen"]);
    folder.run("evaluate a.ron --sinks E --out plan.svg");
    assert_says(&folder.read("plan.svg"), &["Mapzen"]);
    folder.refuses("info . --fetch-terrain --terrain-cache cache --terrain-address tiles", 2, &["web address"]);
}

#[test]
fn the_sea_floor_is_raised_but_not_the_land_by_the_dead_sea() {
    for (longitude, expected) in [(34.5, 0.0), (35.5, -400.0)] {
        let (address, _) = serve("127.0.0.1", vec![("200 OK", gzipped(hgt(|_, _| -400)))], |_| ());
        let folder = Folder::with(&[("t.csv", &format!("id,lon,lat\nA,{longitude},31.8\nB,{longitude},31.9\n"))]);
        assert_eq!(folder.json(&format!("sight t.csv --between A,B {}", flags(&address)))["ground"][9], expected);
    }
}

/// Only Linux has a second address on loopback, and the first is never sent through a proxy.
#[test]
#[cfg(target_os = "linux")]
fn a_socks_proxy_is_used() {
    let act_as_proxy = |stream: &mut TcpStream| {
        let mut head = [0; 2];
        stream.read_exact(&mut head).unwrap();
        assert_eq!(head[0], 5);
        stream.read_exact(&mut vec![0; head[1].into()]).unwrap();
        stream.write_all(&[5, 0]).unwrap();
        stream.read_exact(&mut [0; 10]).unwrap();
        stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
    };
    let ((address, _), folder) = (serve("127.0.0.2", vec![("200 OK", gzipped(ridge()))], act_as_proxy), villages());
    let mut command = folder.command(&format!("info . {}", flags(&address)));
    let output = command.env_clear().env("ALL_PROXY", format!("socks5://{address}")).output().unwrap();
    assert_says(&String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), &["looks blocked"]);
}
