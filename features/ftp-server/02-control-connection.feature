@ftp-server @rfc1123:4.1.2.10 @must @harm:hang
Feature: Reading the control connection
  The control connection is a Telnet stream. Only CRLF ends a command; where TCP happens to cut the bytes means nothing.

  Background:
    Given I am logged in

  Rule: A command may arrive in pieces

    @id:ftp.split.verb
    Scenario: A cut inside the verb
      Given the server supports NOOP
      When I write "NO"
      And I wait 40 ms
      And I write "OP\r\n"
      Then it succeeds

    @id:ftp.split.argument @after:ftp.split.verb
    Scenario: A cut between the verb and its argument
      When I write "TYPE "
      And I wait 40 ms
      And I write "A\r\n"
      Then it succeeds

    @id:ftp.split.line-end @after:ftp.split.verb
    Scenario: A cut between CR and LF
      Given the server supports NOOP
      When I write "NOOP\r"
      And I wait 40 ms
      And I write "\n"
      Then it succeeds
      And the session still works

    @id:ftp.split.every-byte @after:ftp.split.verb @after:ftp.split.line-end
    Scenario: One byte at a time
      When I write "TYPE A\r\n" one byte at a time
      Then it succeeds

    @id:ftp.split.waits @after:ftp.split.verb @rfc959:5.3 @harm:data-loss
    Scenario: Nothing is done before the line has ended
      Given the server supports DELE
      And the server has a file "a" holding "first"
      And the server has a file "ab" holding "second"
      When I write "DELE {here}a"
      And I wait 40 ms
      And I write "b\r\n"
      Then the reply is 2xx, 4xx or 5xx
      And the server has a file "a" holding "first"

    @id:ftp.split.unfinished @after:ftp.split.verb @rfc959:5.3 @harm:data-loss
    Scenario: A line that is cut off by a hang-up is not run
      Given the server has a file "a" holding "kept"
      When I write "DELE {here}a"
      And I close the control connection
      And I wait 40 ms
      Then the server has a file "a" holding "kept"

  Rule: Several commands may arrive together

    @id:ftp.pipeline.two
    Scenario: Two commands in one segment are both answered, in order
      Given the server supports NOOP
      When I write "NOOP\r\nXQZW\r\n"
      Then it succeeds
      And the reply is 202, 4xx or 5xx

    @id:ftp.pipeline.many @after:ftp.pipeline.two
    Scenario: More commands than fit in a small buffer
      Given the server supports NOOP
      When I write "NOOP\r\n" 200 times at once
      Then the next 200 replies are 2xx

    @id:ftp.pipeline.straddle @after:ftp.pipeline.two @after:ftp.split.verb
    Scenario: One segment ends a command and begins the next
      Given the server supports NOOP
      When I write "NOOP\r\nNO"
      Then it succeeds
      When I write "OP\r\n"
      Then it succeeds

    @id:ftp.pipeline.quit @after:ftp.pipeline.two
    Scenario: A command in front of QUIT is answered before the server hangs up
      Given the server supports NOOP
      When I write "NOOP\r\nQUIT\r\n"
      Then the next 2 replies are 2xx

    @id:ftp.pipeline.effects @after:ftp.pipeline.two @harm:data-loss
    Scenario: Commands that arrive together take effect in order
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
      Given the server supports NOOP
      When I send "NOOP" behind Telnet IP and Synch
      Then it succeeds

    @id:ftp.telnet.option @should @rfc959:5.2 @harm:breaks-clients
    Scenario: An offer to negotiate a Telnet option is declined or ignored
      Given the server supports NOOP
      When I write "\xFF\xFD\x01NOOP\r\n"
      Then it succeeds

  Rule: A line that is not a command does not wedge the session

    @id:ftp.line.long @rfc959:4.2
    Scenario: An overlong line gets one refusal
      When I send "CWD {5000*x}"
      Then it is refused or the connection is closed

    @id:ftp.line.very-long @after:ftp.line.long @interop @rfc959:4.2 @harm:security
    Scenario: A line of 100,000 bytes leaves the server running
      When I write "CWD {100000*x}\r\n"
      Then the session recovers or is closed

    @id:ftp.line.odd @interop @rfc959:5.3
    Scenario Outline: No rule says what <what> means, so any answer or none will do
      When I write "<bytes>"
      Then the session recovers or is closed

      Examples:
        | what          | bytes                    |
        | an empty line | \\r\\n                   |
        | a bare LF     | NOOP\\n                  |
        | only spaces   | {3* }\\r\\n              |
        | binary noise  | \\0\\x01\\x80\\xFE\\r\\n |
