@ftp-server @rfc1123:4.1.2.10 @must @harm:hang
Feature: Reading the control connection
  The control connection is a Telnet stream. Only CRLF ends a command; where TCP happens to cut the bytes means nothing.
  The scenarios send NOOP. Where that does not work, {noop} stands for another command that changes nothing.

  Background:
    Given I am logged in

  Rule: A command may arrive in pieces

    @id:ftp.split.verb
    Scenario: A command that is cut inside its verb is put together
      A server must collect a command up to its CRLF, however TCP divides the bytes.

      When I write "{noop-head}"
      And I wait 150 ms
      And I write "{noop-tail}\r\n"
      Then it succeeds

    @id:ftp.split.argument @after:ftp.split.verb
    Scenario: A command that is cut before its argument is put together
      A server must collect a command up to its CRLF, even if the verb and the argument arrive separately.

      When I write "TYPE "
      And I wait 150 ms
      And I write "A\r\n"
      Then it succeeds

    @id:ftp.split.line-end @after:ftp.split.verb
    Scenario: A line end that is cut between CR and LF ends one command
      A server must recognise CRLF as one line end even if the CR and the LF arrive separately.

      When I write "{noop}\r"
      And I wait 150 ms
      And I write "\n"
      Then it succeeds
      And I wait 150 ms
      And the session still works

    @id:ftp.split.every-byte @after:ftp.split.verb @after:ftp.split.line-end
    Scenario: A command may arrive one byte at a time
      A server must collect a command up to its CRLF, even if each byte arrives by itself.

      When I write "TYPE A\r\n" one byte at a time
      Then it succeeds

    @id:ftp.split.waits @after:ftp.split.verb @rfc959:5.3 @harm:data-loss
    Scenario: Nothing is done before the line has ended
      A server must not act on a command before its CRLF has come, since the first part of a name may be the name of another file.

      Given the server supports DELE
      And the server has a file "a" holding "first"
      And the server has a file "ab" holding "second"
      When I write "DELE {here}a"
      And I wait 150 ms
      And I write "b\r\n"
      Then the reply is 2xx, 4xx or 5xx
      And the server has a file "a" holding "first"

    @id:ftp.split.unfinished @waived-as-warning @after:ftp.split.waits @after:ftp.split.verb @rfc959:5.3 @harm:data-loss
    Scenario: A line that is cut off by a hang-up is not run
      A server must not act on a command whose CRLF never came, since the first part of a name may be the name of another file.

      Given the server has a file "a" holding "kept"
      When I write "DELE {here}a"
      And I close the control connection
      And I wait 150 ms
      Then the server has a file "a" holding "kept"

  Rule: Several commands may arrive together

    @id:ftp.pipeline.two
    Scenario: Two commands in one segment are both answered
      A server must find every command in what it reads from the control connection, and answer each.

      When I write "{noop}\r\n" 2 times at once
      Then the next 2 replies are 2xx

    @id:ftp.pipeline.order @after:ftp.pipeline.two @rfc959:4.2 @should
    Scenario: Two commands in one segment are answered in order
      A server should queue a command that arrives while another is in progress, so that the replies come in the order of the commands.

      When I write "{noop}\r\nXQZW\r\n"
      Then it succeeds
      And the reply is 202, 4xx or 5xx

    @id:ftp.pipeline.many @run-last @after:ftp.split.verb @after:ftp.pipeline.two
    Scenario: A burst of commands larger than a small buffer is answered in full
      A server must not lose or cut commands when more of them arrive together than it takes in with one read.

      When I write "{noop}\r\n" 200 times at once
      Then the next 200 replies are 2xx

    @id:ftp.pipeline.straddle @after:ftp.pipeline.two @after:ftp.split.verb
    Scenario: One segment may end a command and begin the next
      A server must keep the bytes that follow a CRLF, because they are the start of the next command.

      When I write "{noop}\r\n{noop-head}"
      Then it succeeds
      When I write "{noop-tail}\r\n"
      Then it succeeds

    @id:ftp.pipeline.quit @after:ftp.pipeline.two
    Scenario: A command in front of QUIT is answered before the server hangs up
      A server must answer every command that came ahead of QUIT, and QUIT itself, before it closes the connection.

      When I write "{noop}\r\nQUIT\r\n"
      Then the next 2 replies are 2xx

    @id:ftp.pipeline.effects @after:ftp.pipeline.two @harm:data-loss
    Scenario: Commands that arrive together take effect in order
      A server must carry out commands that arrive in one read just as if they had come one by one.

      Given the server has a directory "one"
      When I write "MKD {here}one/{here}two\r\nRMD {here}one/{here}two\r\nMKD {here}one/{here}three\r\n"
      Then the server accepts it
      And the server accepts it
      And it succeeds
      And the server has no directory "one/two"
      And the server has a directory "one/three"

  Rule: Telnet commands are not part of the line

    @id:ftp.telnet.synch @should @rfc959:4.1.3
    Scenario: Interrupt Process and Synch in front of a command have no unusual effect
      A server should run a command as usual if Telnet's Interrupt Process and Synch come ahead of it.

      When I send "{noop}" behind Telnet IP and Synch
      Then it succeeds

    @id:ftp.telnet.option @should @rfc959:5.2 @harm:breaks-clients
    Scenario: An offer to negotiate a Telnet option is declined or ignored
      A server should follow Telnet's conventions on the control connection, and so not take an offer of an option for part of a command.

      When I write "\xFF\xFD\x01{noop}\r\n"
      Then it succeeds

  Rule: A line that is not a command does not wedge the session

    @id:ftp.line.long @run-last @after:ftp.split.verb @rfc959:4.2
    Scenario: An overlong line gets one refusal
      A server must answer a line that is too long for it with a single refusal, unless it ends the session.

      When I send "CWD {5000*x}"
      Then it is refused or the connection is closed
      And no further reply comes

    @id:ftp.line.very-long @run-last @after:ftp.line.long @interop @rfc959:4.2 @harm:security
    Scenario: A line of 100,000 bytes leaves the server running
      A server that gets stuck on a very long line may have overrun a buffer, and any client can tie it up that way.

      When I write "CWD {100000*x}\r\n"
      Then the session recovers or is closed

    @id:ftp.line.odd @run-last @interop @rfc959:5.3
    Scenario Outline: The session does not get stuck on <what>
      People at a terminal and port scanners send lines that are not commands. Any answer or none will do, but a stuck session is lost.

      When I write "<bytes>"
      Then the session recovers or is closed

      Examples:
        | what          | bytes                    |
        | an empty line | \\r\\n                   |
        | a bare LF     | NOOP\\n                  |
        | only spaces   | {3* }\\r\\n              |
        | binary noise  | \\0\\x01\\x80\\xFE\\r\\n |
