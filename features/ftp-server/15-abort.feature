@ftp-server @rfc959:4.1.3 @must @harm:hang @after:ftp.stor.new @after:ftp.retr.file
Feature: Commands during a transfer
  ABOR stops a transfer. The transfer gets its final reply first, 426 if it was cut short, and then ABOR gets its own.
  A server that cannot watch both connections may finish first, unless the client gets its attention with Telnet's Synch.

  Background:
    Given I am logged in

  Rule: ABOR with nothing to abort succeeds

    Background:
      Given the server supports ABOR

    @id:ftp.abor.idle
    Scenario: ABOR between transfers succeeds
      A server that has ABOR must answer it with 225 or 226 if no transfer is running, and keep the control connection open.

      When I send "ABOR"
      Then the reply is 225 or 226
      And the session still works

    @id:ftp.abor.synch @after:ftp.abor.idle @should
    Scenario: ABOR is understood behind Telnet's Interrupt Process and Synch
      A server should recognise ABOR behind Telnet's Interrupt Process and Synch, which is the recommended way to send it.

      When I send "ABOR" behind Telnet IP and Synch
      Then it succeeds
      And the session still works

    @id:ftp.abor.completed @after:ftp.abor.idle @harm:data-loss
    Scenario: An upload that has completed is not undone
      ABOR must do nothing to a transfer that has already completed.

      Given I upload "kept" as "a"
      When I send "ABOR"
      Then it succeeds
      And the server has a file "a" holding "kept"

    @id:ftp.abor.not-remembered @after:ftp.abor.idle @harm:data-loss
    Scenario: ABOR does not abort the next transfer instead
      ABOR concerns only the command before it, so a transfer that starts later must run to its end.

      Given the server has a file "a" holding 20000 random bytes
      And I send "ABOR"
      When I download "a"
      Then I receive 20000 random bytes

    @id:ftp.abor.unused-port @after:ftp.abor.idle @after:ftp.pasv.reply @rfc959:4.1.3
    Scenario: ABOR after a PASV that was never used succeeds
      A server must answer ABOR with a positive reply if a data connection was arranged but no transfer has begun.

      Given the server supports PASV
      And I send "PASV"
      When I send "ABOR"
      Then it succeeds

  @after:ftp.abor.idle
  Rule: An aborted transfer gets two replies

    Background:
      Given the server supports ABOR

    @id:ftp.abor.download
    Scenario: An aborted download and its ABOR each get a reply
      After ABOR during a download, a server must first conclude the download, then answer the ABOR, and keep the session open.

      Given the server has a file "big" holding 6 MiB of random bytes
      And I start "RETR big"
      And I read 1000 bytes of the data
      And I wait 150 ms
      When I send "ABOR"
      And I wait 50 ms
      And I close the data connection
      Then the transfer ends with 426, 450, 451, 226 or 250
      And the reply is 225 or 226
      And the session still works

    @id:ftp.abor.download-synch @after:ftp.abor.download @after:ftp.abor.synch @should
    Scenario: A download that is aborted behind IP and Synch gets both replies
      A server should conclude the download and then answer the ABOR also if Telnet's Interrupt Process and Synch come
      first, as BSD's client sends them.

      Given the server has a file "big" holding 6 MiB of random bytes
      And I start "RETR big"
      And I read 1000 bytes of the data
      And I wait 150 ms
      When I send "ABOR" behind Telnet IP and Synch
      And I wait 50 ms
      And I close the data connection
      Then the transfer ends with 2xx, 4xx or 5xx
      And it succeeds
      And the session still works

    @id:ftp.abor.stops @after:ftp.abor.download @after:ftp.abor.synch @should @rfc1123:4.1.3.3
    Scenario: Behind IP and Synch, the data stops although the client keeps reading
      A server should act on ABOR while a transfer is running, at least if Telnet's Interrupt Process and Synch call its attention.

      Given the server has a file "big" holding 8 MiB of random bytes
      And I start "RETR big"
      And I read 1000 bytes of the data
      And I wait 150 ms
      When I send "ABOR" behind Telnet IP and Synch
      And I wait 150 ms
      And I finish the transfer
      Then I receive only the start of 8 MiB of random bytes

    @id:ftp.abor.truthful @after:ftp.abor.download @harm:data-loss
    Scenario: A download that ABOR cut short does not end in 226
      A server that cuts a download short at ABOR must conclude it with a failure, normally 426, and not report it as complete.

      Given the server has a file "big" holding 6 MiB of random bytes
      And I start "RETR big"
      And I read 1000 bytes of the data
      And I wait 150 ms
      When I send "ABOR"
      And I wait 50 ms
      And I finish the transfer
      Then the transfer is not reported as complete, or else
      And I receive 6 MiB of random bytes

    @id:ftp.abor.upload
    Scenario: An aborted upload and its ABOR each get a reply
      After ABOR during an upload, a server must first conclude the upload, then answer the ABOR, and keep the session open.

      Given I start "STOR a"
      And I write 2000 random bytes to the data connection
      And I wait 50 ms
      When I send "ABOR"
      And I wait 50 ms
      And I close the data connection
      Then the transfer ends with 2xx, 4xx or 5xx
      And it succeeds
      And the session still works

    @id:ftp.abor.then-transfer @after:ftp.abor.upload @harm:breaks-clients
    Scenario: The session can transfer again after an abort
      ABOR ends one transfer and not the session, so a server must carry out the next transfer as usual.

      Given the server has a file "b" holding "next"
      And I start "STOR a"
      And I write 2000 random bytes to the data connection
      And I wait 50 ms
      When I send "ABOR"
      And I wait 50 ms
      And I close the data connection
      Then the transfer ends with 2xx, 4xx or 5xx
      And it succeeds
      When I download "b"
      Then I receive "next"

    @id:ftp.abor.keeps-old-file @in-process @harm:data-loss
    Scenario: Our ftpd leaves the old file whole when an upload over it is aborted
      An upload that is aborted must end with 426 and then 226. Our ftpd also keeps the file that was to be replaced.

      Given the server has a file "a" holding "the old content"
      And I start "STOR a"
      And I write 2000 random bytes to the data connection
      And I wait 50 ms
      When I send "ABOR"
      Then the transfer ends with 426
      And the reply is 226
      And the server has a file "a" holding "the old content"

  Rule: A client that goes away does not wedge the server

    @id:ftp.data.closed-early @rfc959:4.2
    Scenario: A download whose data connection is closed gets its final reply
      A server must conclude a download with a final reply even if the client drops the data connection, and then take further commands.

      Given the server has a file "big" holding 6 MiB of random bytes
      And I start "RETR big"
      And I read 1000 bytes of the data
      When I reset the data connection
      Then the transfer ends with 2xx, 4xx or 5xx
      And the session still works

    @id:ftp.hang-up.download @rfc959:4.1.1
    Scenario: A hang-up during a download harms neither the file nor the server
      A server must treat a lost control connection as an abort and a logout, so the file can be downloaded again in a new session.

      Given the server has a file "big" holding 100000 random bytes
      And I start "RETR big"
      When I reset the control connection
      Then the server has a file "big" holding 100000 random bytes

    @id:ftp.hang-up.upload @rfc959:4.1.1
    Scenario: A hang-up during an upload does not keep the next client from uploading
      A server must treat a lost control connection as an abort and a logout, so that a new session can upload.

      Given I start "STOR a"
      And I write 2000 random bytes to the data connection
      When I reset the control connection
      And I upload "the next client" as "b"
      Then it succeeds

  @rfc1123:4.1.3.3
  Rule: Other commands wait their turn or are answered at once

    @id:ftp.during.noop @after:ftp.stor.waits @should @rfc959:4.2
    Scenario: NOOP during a transfer is answered and does not disturb it
      A server should answer or queue a command that arrives during a transfer. Clients send NOOP then to keep a firewall's state alive.

      Given I start "STOR a"
      And I write "before, " to the data connection
      When I send "{noop}"
      And I wait 30 ms
      And I write "after" to the data connection
      Then the transfer ends with 2xx
      And it succeeds
      And the server has a file "a" holding "before, after"

    @id:ftp.during.stat @after:ftp.stor.waits @harm:data-loss
    Scenario: STAT does not disturb the transfer
      A server must accept STAT during a transfer, and answer it at once or afterwards, without harm to the transfer.

      Given the server supports STAT
      And I start "STOR a"
      And I write "before, " to the data connection
      When I send "STAT"
      And I wait 30 ms
      And I write "after" to the data connection
      Then the transfer ends with 2xx
      And the reply is 2xx, 4xx or 5xx
      And the server has a file "a" holding "before, after"

    @id:ftp.during.quit @after:ftp.stor.waits @should @rfc959:4.1.1 @harm:data-loss
    Scenario: QUIT waits for the transfer to end
      A server that gets QUIT during a transfer should finish the transfer and report its result before it closes the connection.

      Given I start "STOR a"
      And I write "before, " to the data connection
      When I send "QUIT"
      And I wait 30 ms
      And I write "after" to the data connection
      Then the transfer ends with 2xx
      And the server has a file "a" holding "before, after"
