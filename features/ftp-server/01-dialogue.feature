@ftp-server @rfc959:4.2 @must @harm:breaks-clients
Feature: The dialogue
  The client sends a line and the server answers it with exactly one final reply, whose first digit says how it went.
  The form of every reply is checked in every scenario; the ones here only make the server speak.

  Rule: A connection opens with a greeting and ends with QUIT

    @id:ftp.greeting @elks:ftp-server @rfc959:5.4
    Scenario: The server speaks first
      When I connect
      Then the reply is 220

    @id:ftp.quit.reply @elks:ftp-server @rfc959:4.1.1
    Scenario: QUIT is acknowledged
      Given I am logged in
      When I send "QUIT"
      Then the reply is 221

    @id:ftp.quit.closes @after:ftp.quit.reply @rfc959:4.1.1 @harm:hang
    Scenario: The server hangs up after QUIT
      Given I am logged in
      When I send "QUIT"
      Then it succeeds
      And the server closes the connection

    @id:ftp.quit.before-login @after:ftp.quit.reply @should @rfc1123:4.1.2.11 @harm:cosmetic
    Scenario: A client may leave without logging in
      Given I am connected
      When I send "QUIT"
      Then the reply is 221

    @id:ftp.hang-up.close @rfc959:4.1.1 @harm:hang
    Scenario: A client that leaves without QUIT does not keep the next one out
      Given I am logged in
      When I close the control connection
      And I connect
      And I log in
      Then it succeeds

    @id:ftp.hang-up.reset @rfc959:4.1.1 @harm:hang
    Scenario: A reset with a reply on its way does not harm the server
      Given I am logged in
      When I write "HELP\r\nNOOP\r\n"
      And I reset the control connection
      And I connect
      And I log in
      Then it succeeds

  Rule: Every command is answered

    Background:
      Given I am logged in

    @id:ftp.noop @elks:ftp-server @rfc959:4.1.3
    Scenario: NOOP does nothing, successfully
      When I send "NOOP"
      Then the reply is 200

    @id:ftp.unknown.refused @elks:ftp-server @rfc959:4.2
    Scenario: The server says when it does not have a command
      When I send "XQZW"
      Then the reply matches /\A(202|[45])/

    @id:ftp.unknown.survives @after:ftp.unknown.refused @interop
    Scenario: new
      When I send "XQZW"
      Then the session still works

    @id:ftp.unknown.code @after:ftp.unknown.refused @should @rfc1123:4.1.2.11
    Scenario: An unknown command is called unknown
      Clients fall back to an older command when they see 500 or 502.

      When I send "XQZW something"
      Then the reply is 500 or 502

    @id:ftp.unknown.prefix @after:ftp.unknown.refused @interop @rfc959:5.3 @harm:cosmetic
    Scenario Outline: A verb is matched whole, so <verb> is not NOOP
      When I send "<verb>"
      Then it is refused

      Examples:
        | verb  |
        | NOOPX |
        | NOO   |

    @id:ftp.reply.quiet @after:ftp.noop @rfc1123:4.1.2.11
    Scenario: The server does not speak out of turn
      Given the server supports NOOP
      When I send "NOOP"
      Then it succeeds
      And no reply comes within 50 ms

    @id:ftp.reply.percent @interop @rfc959:4.2 @harm:security
    Scenario: A name is never used as a format string
      When I send "CWD %s%s%s%s%n%n%x"
      Then it is refused
      And the session still works

  Rule: Upper and lower case are the same

    Background:
      Given I am logged in

    @id:ftp.case.verb @after:ftp.noop @rfc959:5.3
    Scenario Outline: A verb in <case> case
      Given the server supports NOOP
      When I send "<verb>"
      Then it succeeds

      Examples:
        | case  | verb |
        | lower | noop |
        | mixed | nOoP |

    @id:ftp.case.login @after:ftp.case.verb.lower @rfc959:5.3
    Scenario: Logging in with lower-case verbs
      Given the server asks for a password
      And I am connected
      When I send "user {user}"
      Then the reply is 3xx
      When I send "pass {password}"
      Then the reply is 2xx or 332
