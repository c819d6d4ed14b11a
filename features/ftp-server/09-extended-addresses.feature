@ftp-server @rfc2428:3 @must @harm:breaks-clients @after:ftp.stor.new @after:ftp.retr.file
Feature: Extended addresses
  EPSV and EPRT do the work of PASV and PORT for any network protocol. They are optional on IPv4 and the only way on IPv6.

  Background:
    Given I am logged in

  Rule: EPSV names only a port

    Background:
      Given the server supports EPSV
      And I use EPSV for data connections

    @id:ftp.epsv.reply @basic
    Scenario: The reply to EPSV has three delimiters, the port and one more
      A server must answer EPSV with 229 and give the port in parentheses, in the form (|||6446|).

      When I send "EPSV"
      Then it succeeds unless policy forbids it
      And the reply is 229
      And the reply shows the port in parentheses, with three delimiters before it and one after: /\(([!-~])\1\1[0-9]+\1\)/

    @id:ftp.epsv.download @after:ftp.epsv.reply
    Scenario: A download works after EPSV
      After EPSV a server must accept a connection on the port that it named and send the file there.

      Given the server has a file "a" holding 20000 random bytes
      When I download "a"
      Then I receive 20000 random bytes

    @id:ftp.epsv.upload @after:ftp.epsv.reply @after:ftp.epsv.download @harm:data-loss
    Scenario: An upload works after EPSV
      After EPSV a server must accept a connection on the port that it named and store what it reads there.

      When I upload 20000 random bytes as "a"
      Then it succeeds
      And the server has a file "a" holding 20000 random bytes

    @id:ftp.epsv.own-protocol @after:ftp.epsv.reply @after:ftp.epsv.download @should
    Scenario: The client may name the protocol that it is already using
      A server should accept an EPSV that names a network protocol it supports, such as that of the control connection.

      Given the server has a file "a" holding "as asked"
      When I send "EPSV {protocol}"
      Then it succeeds
      When I download "a"
      Then I receive "as asked"

    @id:ftp.epsv.unknown-protocol @after:ftp.epsv.reply
    Scenario: EPSV for an unknown protocol is refused with 522
      A server must refuse an EPSV that names a network protocol it does not support, and the code for that is 522.

      When I send "EPSV 9"
      Then the reply is 522

    @id:ftp.epsv.other-protocol @after:ftp.epsv.reply @after:ftp.epsv.unknown-protocol @interop
    Scenario: A request for IPv6 is not answered with an IPv4 port
      A client that is connected over IPv4 and asks for IPv6 gets no IPv6 address from the 229 reply, so only a refusal is of use to it.

      Given the connection uses IPv4
      When I send "EPSV 2"
      Then it is refused

    @id:ftp.epsv.lists-protocols @after:ftp.epsv.reply @rfc2428:2 @harm:cosmetic
    Scenario: A 522 to EPSV says which protocols there are
      A 522 reply to EPSV must say which network protocols the server does support.

      When I send "EPSV 9"
      Then the reply shows no 522 that leaves out the supported protocols: /\A522 [^0-9(]*\z/

    @id:ftp.epsv.protocol-list @waived-as-warning @after:ftp.epsv.reply @after:ftp.epsv.lists-protocols @rfc2428:2 @harm:cosmetic
    Scenario: A 522 lists the protocols as numbers in parentheses
      A 522 reply must list the supported protocols as numbers in parentheses, such as (1) or (1,2), for a program to read.

      Given the connection uses IPv4
      When I send "EPSV 2"
      Then the reply shows no 522 without a list of protocol numbers in parentheses: /\A522 (?!.*\([0-9]+(,[0-9]+)*\))/

  Rule: After EPSV ALL no other way is allowed

    Background:
      Given the server supports EPSV

    @id:ftp.epsv-all.accepted @after:ftp.epsv.reply @interop
    Scenario: EPSV ALL is accepted
      Clients behind address translation may send EPSV ALL when they start, and some give up if it is refused.

      When I send "EPSV ALL"
      Then it succeeds

    @id:ftp.epsv-all.refuses
    Scenario Outline: <verb> is refused after EPSV ALL
      A server that has accepted EPSV ALL must refuse every command but EPSV that sets up a data connection.

      Given the server supports <verb>
      When I send "EPSV ALL"
      Then the server accepts it
      When I send "<verb>"
      Then it is refused

      Examples:
        | verb |
        | PASV |
        | PORT |
        | EPRT |

    @id:ftp.epsv-all.epsv @after:ftp.epsv.download
    Scenario: EPSV still works after EPSV ALL
      EPSV ALL rules out only the other commands, so a server must still make transfers by EPSV.

      Given the server has a file "a" holding "the one way left"
      And I use EPSV for data connections
      When I send "EPSV ALL"
      Then the server accepts it
      When I download "a"
      Then I receive "the one way left"

  @rfc2428:2
  Rule: EPRT names a protocol, an address and a port

    Background:
      Given the server supports EPRT
      And I use EPRT for data connections

    @id:ftp.eprt.reply @basic
    Scenario: EPRT is accepted
      A server that has EPRT must answer a valid one with 200.

      When I send "EPRT"
      Then it succeeds unless policy forbids it
      And the reply is 200

    @id:ftp.eprt.download @after:ftp.eprt.reply @after:ftp.port.download
    Scenario: A download works after EPRT
      After EPRT a server must connect to the address and port that were named and send the file there.

      Given the server has a file "a" holding 20000 random bytes
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 20000 random bytes

    @id:ftp.eprt.upload @after:ftp.eprt.reply @after:ftp.eprt.download @harm:data-loss
    Scenario: An upload works after EPRT
      After EPRT a server must connect to the address and port that were named and store what it reads there.

      When I upload 20000 random bytes as "a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding 20000 random bytes

    @id:ftp.eprt.delimiter @after:ftp.eprt.reply @after:ftp.eprt.download @should @harm:cosmetic
    Scenario: Any printable character may be the delimiter
      The vertical bar is only the recommended delimiter of EPRT, so a server should accept any other visible ASCII character too.

      Given the server has a file "a" holding "no bars"
      When I send "EPRT !{protocol}!{ip}!{port}!"
      Then it succeeds
      When I download "a"
      Then I receive "no bars"

    @id:ftp.eprt.unknown-protocol @after:ftp.eprt.reply
    Scenario: EPRT for an unknown protocol is refused with 522
      A server must refuse an EPRT that names a network protocol it does not support, and the code for that is 522.

      When I send "EPRT |9|{ip}|51200|"
      Then the reply is 522

    @id:ftp.eprt.lists-protocols @after:ftp.eprt.reply @after:ftp.epsv.lists-protocols @harm:cosmetic
    Scenario: A 522 to EPRT says which protocols there are
      A 522 reply to EPRT must say which network protocols the server does support.

      When I send "EPRT |9|{ip}|51200|"
      Then the reply shows no 522 that leaves out the supported protocols: /\A522 [^0-9(]*\z/

    @id:ftp.eprt.malformed @run-last @after:ftp.eprt.reply @should
    Scenario Outline: EPRT with <fault> is refused
      The argument of EPRT is a protocol, an address and a TCP port number. A server should refuse anything else as a syntax error.

      When I send "EPRT <argument>"
      Then it is refused

      Examples:
        | fault          | argument                       |
        | no port        | \|{protocol}\|{ip}\|           |
        | port 117000    | \|{protocol}\|{ip}\|117000\|   |
        | a word as port | \|{protocol}\|{ip}\|ftp-data\| |
        | no fields      | \|                             |

  @rfc2428:1
  Rule: IPv6 has only the extended commands

    Background:
      Given the connection uses IPv6

    @id:ftp.ipv6.epsv @rfc2428:4
    Scenario: EPSV is implemented over IPv6
      Transfers between a client and a server are to be set up with EPSV, so a server on IPv6, where PASV is of no use, must have it.

      Then the server implements EPSV

    @id:ftp.ipv6.eprt @interop
    Scenario: EPRT is implemented over IPv6
      PORT cannot hold an IPv6 address, so clients in active mode cannot transfer over IPv6 without EPRT.

      Then the server implements EPRT

    @id:ftp.ipv6.pasv @interop
    Scenario: PASV is refused over IPv6
      A 227 reply cannot hold an IPv6 address, so a client that gets one over IPv6 may connect to an address that means nothing.

      When I send "PASV"
      Then it is refused
