@ftp-server @rfc4217:4 @must @harm:security
Feature: TLS
  AUTH TLS protects the control connection, and PBSZ and PROT then say whether the data is protected too. With implicit
  TLS, which RFC 4217 leaves out and port 990 keeps alive, the handshake comes before the greeting.

  Rule: AUTH TLS starts TLS on the control connection

    Background:
      Given the server supports TLS

    @id:ftp.tls.auth @rfc4217:4.2 @harm:breaks-clients
    Scenario: AUTH TLS is answered with 234, and the login follows inside TLS
      A server that agrees to AUTH TLS must answer 234, make the TLS handshake, and take the login inside TLS.

      Given I am connected without TLS
      When I send "AUTH TLS"
      Then the reply is 234
      When I start TLS
      And I log in
      Then it succeeds unless policy forbids it

    @id:ftp.tls.auth-case @after:ftp.tls.auth @rfc2228:3 @harm:breaks-clients
    Scenario: The mechanism's name may be in lower case
      A server must treat upper and lower case alike in the name of the mechanism after AUTH.

      Given I am connected without TLS
      When I send "auth tls"
      Then it succeeds
      When I start TLS
      And I log in
      Then it succeeds unless policy forbids it

    @id:ftp.tls.auth-unknown @rfc2228:3
    Scenario: An unknown mechanism is refused
      A server must refuse AUTH with a mechanism that it does not know, normally with 504.

      Given I am connected without TLS
      When I send "AUTH XQZW"
      Then it is refused or the connection is closed

    @id:ftp.tls.not-a-login @after:ftp.tls.auth @after:ftp.early.dele @rfc4217:4.2
    Scenario: TLS is not a login
      The client still has to log in after the TLS handshake, so a server must give no access to files until it has.

      Given the server checks passwords
      And the server has a file "a" holding "kept"
      And I am connected over TLS
      When I send "DELE {dir}/a"
      Then it is refused or the connection is closed

    @id:ftp.tls.forgets-login @waived-as-warning @after:ftp.tls.auth @rfc4217:4.2
    Scenario: A login from before AUTH, which anyone could have made, does not carry over
      A server that accepts AUTH must forget any earlier login and require the user to log in again.

      Given the server checks passwords
      And I am logged in without TLS
      When I send "AUTH TLS"
      Then the server accepts it
      When I start TLS
      And I send "CWD /"
      Then it is refused or the connection is closed

    @id:ftp.tls.no-injection @after:ftp.tls.auth @interop
    Scenario: Plain text behind AUTH is not run as if it had come through TLS
      A server that keeps the plain text behind AUTH TLS lets anyone on the path slip commands into the protected session.

      Given I am connected without TLS
      When I write "AUTH TLS\r\nXQZW\r\n"
      Then the server accepts it
      And no reply comes through TLS

    @id:ftp.tls.feat @after:ftp.feat.lines @rfc4217:6 @harm:breaks-clients
    Scenario: FEAT lists AUTH, PBSZ and PROT
      A server that has both TLS and FEAT must list AUTH, PBSZ and PROT in its reply to FEAT.

      Given the server supports FEAT
      And I am connected without TLS
      When I send "FEAT"
      Then the server accepts it
      And the reply shows a line for AUTH: /(?i)^ +AUTH/
      And the reply shows a line for PBSZ: /(?i)^ +PBSZ/
      And the reply shows a line for PROT: /(?i)^ +PROT/

    @id:ftp.tls.feat-mechanism @after:ftp.feat.lines @after:ftp.tls.feat @should @rfc4217:6 @harm:breaks-clients
    Scenario: FEAT names TLS as a mechanism of AUTH
      The AUTH line of FEAT should name TLS among the mechanisms.

      Given FEAT lists "AUTH"
      And I am connected without TLS
      When I send "FEAT"
      Then the server accepts it
      And the reply shows an AUTH line that names TLS: /(?i)^ +AUTH .*TLS/

    @id:ftp.tls.records @after:ftp.tls.auth @after:ftp.pipeline.two @after:ftp.split.verb @rfc1123:4.1.2.10 @harm:hang
    Scenario: A TLS record is no more a command than a segment is
      A server must find the commands by their CRLFs inside TLS too, however they are divided into records.

      Given I am logged in over TLS
      When I write "{noop}\r\n{noop}\r\n{noop-head}"
      And I write "{noop-tail}\r\n"
      Then the next 3 replies are 2xx

  @rfc4217:9
  Rule: PBSZ follows AUTH, and PROT follows PBSZ

    Background:
      Given the server supports TLS

    @id:ftp.tls.pbsz-early @should @rfc2228:3 @harm:breaks-clients
    Scenario: PBSZ before AUTH is refused
      A server should refuse PBSZ, normally with 503, until TLS has been set up on the control connection.

      Given I am logged in without TLS
      When I send "PBSZ 0"
      Then it is refused

    @id:ftp.tls.prot-early @rfc2228:3
    Scenario: PROT P before AUTH is refused
      A server must refuse PROT P on a connection without TLS, or the client believes that its data is protected.

      Given I am logged in without TLS
      When I send "PROT P"
      Then it is refused

    @id:ftp.tls.prot-before-pbsz @after:ftp.tls.auth @should @rfc2228:3 @harm:cosmetic
    Scenario: PROT before PBSZ is refused
      A server should refuse PROT with 503 until the client has sent PBSZ.

      Given I am connected over explicit TLS
      And I log in
      When I send "PROT P"
      Then the reply is 503

    @id:ftp.tls.pbsz @after:ftp.tls.auth @harm:breaks-clients
    Scenario: PBSZ 0 is accepted, and PROT P may follow
      Inside TLS a server must answer PBSZ 0 with 200. It may refuse PROT P, but if it agrees the code is 200 too.

      Given I am connected over TLS
      And I log in
      When I send "PBSZ 0"
      Then the reply is 200
      When I send "PROT P"
      Then the server accepts it
      And the reply is 200

    @id:ftp.tls.prot-level @after:ftp.tls.pbsz @rfc2228:3
    Scenario Outline: PROT <level>, which TLS does not have, is refused
      TLS offers only the levels C and P, and a positive reply to PROT promises the level asked for, so any other is to be refused.

      Given I am logged in over TLS
      When I send "PROT <level>"
      Then it is refused

      Examples:
        | level |
        | X     |

      @should
      Examples:
        | level |
        | S     |
        | E     |

  @rfc4217:9 @after:ftp.tls.auth @after:ftp.tls.pbsz @after:ftp.stor.new @after:ftp.retr.file
  Rule: The data is protected exactly when PROT says so

    Background:
      Given the server supports TLS
      And the server has a file "a" holding 70000 random bytes

    @id:ftp.tls.download
    Scenario: A download under PROT P comes through TLS
      After it has accepted PROT P, a server must send a file through TLS on the data connection, complete and unchanged.

      Given I am logged in over TLS
      When I download "a"
      Then I receive 70000 random bytes

    @id:ftp.tls.upload @after:ftp.tls.download @harm:data-loss
    Scenario: An upload under PROT P goes through TLS
      After it has accepted PROT P, a server must receive a file through TLS on the data connection and store it unchanged.

      Given I am logged in over TLS
      When I upload 70000 random bytes from offset 9 as "b"
      Then it succeeds
      And the server has a file "b" holding 70000 random bytes from offset 9

    @id:ftp.tls.listing @after:ftp.tls.download
    Scenario: A listing under PROT P comes through TLS
      After it has accepted PROT P, a server must protect every data connection with TLS, those of listings too.

      Given I am logged in over TLS
      When I fetch "LIST"
      Then the listing mentions "a"

    @id:ftp.tls.close-notify @after:ftp.tls.download @rfc4217:12.6 @rfc5246:7.2.1 @harm:data-loss
    Scenario: A download ends with close_notify
      A server must send TLS's close_notify before it closes a data connection. Without it a client cannot tell the end from a cut.

      Given I am logged in over TLS
      When I download "a"
      Then the data ends with TLS's close_notify

    @id:ftp.tls.empty @after:ftp.tls.download @after:ftp.tls.upload @after:ftp.retr.empty @should @rfc4217:10.2 @harm:hang
    Scenario: There is a handshake even when there is no data
      Under PROT P a server should make the TLS handshake as soon as the data connection is open, even for an empty file.

      Given I am logged in over TLS
      When I upload "" as "empty"
      Then it succeeds
      When I download "empty"
      Then I receive ""

    @id:ftp.tls.active @after:ftp.tls.download @after:ftp.port.download @after:ftp.eprt.download @rfc4217:7 @harm:breaks-clients
    Scenario: In active mode the server connects, and is still the TLS server
      The FTP server must take the server's part in the TLS handshake on a data connection, even on one that it opened itself.

      Given the server supports EPRT
      And I am logged in over TLS
      And I use EPRT for data connections
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 70000 random bytes

    @id:ftp.tls.lasts @after:ftp.tls.download
    Scenario: PROT P holds for every later transfer
      A server must keep to the protection level that it accepted for all later data connections, until the client changes it.

      Given I am logged in over TLS
      When I download "a" 3 times
      Then I receive 70000 random bytes

    @id:ftp.tls.resume @after:ftp.tls.download @after:ftp.rest.download @rfc3659:5.3 @harm:data-loss
    Scenario: A protected download resumes at the offset
      A server that accepts REST must leave out exactly that many bytes of the download, under PROT P too.

      Given the server supports REST
      And I am logged in over TLS
      When I send "REST 20001"
      Then the server accepts it
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 49999 random bytes from offset 20001

    @id:ftp.tls.prot-c @harm:breaks-clients
    Scenario: After PROT C the data is in the clear again
      After it has accepted PROT C, a server that allows the transfer must make it without TLS.

      Given I am logged in over TLS
      When I send "PROT C"
      Then the server accepts it
      When I download "a"
      Then it is not refused by policy
      And I receive 70000 random bytes

    @id:ftp.tls.clear-at-first @after:ftp.tls.prot-c @harm:breaks-clients
    Scenario: Until PROT is sent, the data is in the clear
      Data connections start out unprotected after AUTH TLS, so a server that allows a transfer before PROT must make it without TLS.

      Given I am connected over explicit TLS
      And I log in
      And I return to my directory
      When I download "a"
      Then it is not refused by policy
      And I receive 70000 random bytes

    @id:ftp.tls.prot-after-pasv @after:ftp.tls.download @after:ftp.tls.prot-c @should @rfc4217:8
    Scenario: PROT may come between EPSV and the transfer
      A client may send PROT at any point, so a server should apply it to a data connection that was arranged but is not yet open.

      Given the server supports EPSV
      And I am logged in over TLS
      And I connect for data only after the transfer command
      When I send "PROT C"
      Then the server accepts it
      When I send "TYPE I"
      And I send "EPSV"
      And I send "PROT P"
      And I download "a"
      Then I receive 70000 random bytes

  @after:ftp.tls.auth
  Rule: CCC and REIN end TLS and leave the connection open

    Background:
      Given the server supports TLS

    @id:ftp.tls.ccc-early @rfc2228:3 @harm:cosmetic
    Scenario: CCC without TLS is refused
      A server must refuse CCC, normally with 533, on a control connection that is not protected.

      Given I am logged in without TLS
      When I send "CCC"
      Then it is refused

    @id:ftp.tls.ccc @after:ftp.tls.download @rfc4217:5
    Scenario: After CCC the commands are in the clear and the data is still protected
      A server that accepts CCC must go on in plain text on the control connection, and keep protecting the data as PROT said.

      Given the server has a file "a" holding "still protected"
      And I am logged in over explicit TLS
      When I send "CCC"
      Then the server accepts it
      When I stop TLS
      And I download "a"
      Then I receive "still protected"

    @id:ftp.tls.ccc-fixes-prot @after:ftp.tls.ccc @should @rfc4217:5
    Scenario: After CCC nobody on the path can turn the protection off
      After CCC a server should refuse PROT, since anyone on the path could have sent it.

      Given I am logged in over explicit TLS
      When I send "CCC"
      Then the server accepts it
      When I stop TLS
      And I send "PROT C"
      Then it is refused

    @id:ftp.tls.rein @waived-as-warning @after:ftp.rein.reply @rfc4217:13 @harm:breaks-clients
    Scenario: REIN is answered inside TLS, and TLS then ends
      A server that accepts REIN must send the reply inside TLS, then end TLS and be as it is on a new connection.

      Given the server supports REIN
      And I am logged in over explicit TLS
      When I send "REIN"
      Then the server accepts it
      When I stop TLS
      And I send "AUTH TLS"
      Then it succeeds

  @interop @rfc4217:3 @harm:breaks-clients
  Rule: With implicit TLS everything is protected from the first byte

    @id:ftp.implicit.greeting
    Scenario: The greeting comes after the handshake, and the login needs no AUTH
      Clients that use implicit TLS begin with the handshake and never send AUTH. They hang or fail if the server expects anything else.

      Given I am connected over implicit TLS
      When I connect
      Then the reply is 220
      When I log in
      Then it succeeds

    @id:ftp.implicit.transfer @after:ftp.implicit.greeting @after:ftp.tls.download @harm:data-loss
    Scenario: Files move under implicit TLS as they do after AUTH
      Clients that use implicit TLS send PBSZ and PROT P as they would after AUTH, and then expect TLS on every data connection.

      Given I am logged in over implicit TLS
      When I upload 70000 random bytes as "a"
      Then it succeeds
      When I download "a"
      Then I receive 70000 random bytes
