@ftp-server @rfc959:4.2 @must @harm:breaks-clients
Feature: The dialogue
  The client sends a line and the server answers it with exactly one final reply, whose first digit says how it went.
  The form of every reply is checked in every scenario; the ones here only make the server speak.

  Rule: A connection opens with a greeting and ends with QUIT

    @id:ftp.greeting @basic @elks:ftp-server @rfc959:5.4
    Scenario: The server greets a new connection with 220
      A server must greet each new control connection with 220 once it is ready, because the client waits for that before it speaks.

      When I connect
      Then the reply is 220

    @id:ftp.quit.reply @elks:ftp-server @rfc959:4.1.1
    Scenario: QUIT is acknowledged
      A server must answer QUIT with a positive reply, normally 221.

      Given I am logged in
      When I send "QUIT"
      Then the reply is 221

    @id:ftp.quit.closes @after:ftp.quit.reply @rfc959:4.1.1 @harm:hang
    Scenario: The server hangs up after QUIT
      After it has answered QUIT, a server with no transfer running must close the control connection.

      Given I am logged in
      When I send "QUIT"
      Then it succeeds
      And the server closes the connection

    @id:ftp.quit.before-login @after:ftp.quit.reply @should @rfc1123:4.1.2.11 @harm:cosmetic
    Scenario: A client may leave without logging in
      A server should answer QUIT with 221 even before the login, since the reply table has no "not logged in" for QUIT.

      Given I am connected
      When I send "QUIT"
      Then the reply is 221

    @id:ftp.hang-up.close @rfc959:4.1.1 @harm:hang
    Scenario: A client that leaves without QUIT does not keep the next one out
      A server must treat a control connection that closes without QUIT as a logout, and so be ready for the next client.

      Given I am logged in
      When I close the control connection
      And I connect
      And I log in
      Then it succeeds

    @id:ftp.hang-up.reset @run-last @rfc959:4.1.1 @harm:hang
    Scenario: A reset with a reply on its way does not harm the server
      A server must treat a reset of the control connection as a logout, even with replies unsent, and go on serving other clients.

      Given I am logged in
      When I write "HELP\r\nNOOP\r\n"
      And I reset the control connection
      And I connect
      And I log in
      Then it succeeds

  Rule: Every command is answered

    Background:
      Given I am logged in

    @id:ftp.noop @basic @elks:ftp-server @rfc959:4.1.3
    Scenario: NOOP does nothing, successfully
      Every server must have NOOP and answer it with a positive reply, normally 200.

      When I send "NOOP"
      Then the reply is 200

    @id:ftp.unknown.refused @basic @elks:ftp-server @rfc959:4.2
    Scenario: The server says when it does not have a command
      A server must answer a command that it does not know, and the reply must not claim that the command was carried out.

      When I send "XQZW"
      Then the reply shows a refusal or the code 202: /\A(202|[45])/

    @id:ftp.unknown.survives @after:ftp.unknown.refused @interop
    Scenario: The session goes on after an unknown command
      Clients try newer commands such as FEAT and EPSV and fall back if they are refused. They cannot do so if the session ends.

      When I send "XQZW"
      Then the session still works

    @id:ftp.unknown.code @after:ftp.unknown.refused @should @rfc1123:4.1.2.11
    Scenario: An unknown command is called unknown
      A server should refuse an unknown command with 500 or 502. Those are the codes on which clients fall back to an older command.

      When I send "XQZW something"
      Then the reply is 500 or 502

    @id:ftp.unknown.prefix @after:ftp.unknown.refused @interop @rfc959:5.3 @harm:cosmetic
    Scenario Outline: A verb is matched whole, so <verb> is not NOOP
      A server that compares only part of a verb runs the wrong command for an extension whose name begins like one of its own.

      When I send "<verb>"
      Then it is refused

      Examples:
        | verb  |
        | NOOPX |
        | NOO   |

    @id:ftp.reply.quiet @after:ftp.noop @rfc1123:4.1.2.11
    Scenario: The server does not speak out of turn
      A server must send a reply only in answer to a command. A client takes any other for the answer to its next command.

      When I send "{noop}"
      Then it succeeds
      And no reply comes within 50 ms

    @id:ftp.reply.percent @run-last @interop @rfc959:4.2 @harm:security
    Scenario: A name is never used as a format string
      A name with percent signs is ordinary text. A server that hands it to printf as the format can be crashed or taken over.

      When I send "CWD %s%s%s%s%n%n%x"
      Then the session still works

  Rule: Upper and lower case are the same

    Background:
      Given I am logged in

    @id:ftp.case.verb @after:ftp.noop @rfc959:5.3
    Scenario Outline: A verb in <case> case is understood
      A server must treat upper and lower case alike in the name of a command.

      When I send "<verb>"
      Then it succeeds

      Examples:
        | case  | verb         |
        | lower | {noop-lower} |
        | mixed | {noop-mixed} |

    @id:ftp.case.login @after:ftp.case.verb.lower @rfc959:5.3
    Scenario: USER and PASS are understood in lower case
      A server must treat upper and lower case alike in the name of a command, also during the login.

      Given the server asks for a password
      And I am connected
      When I send "user {user}"
      Then the reply is 3xx
      When I send "pass {password}"
      Then the reply is 2xx or 332
