@any-client @rfc959:5.4 @must @harm:breaks-clients
Feature: Any client connecting and logging in

  @id:client.any.greeting-late @should
  Scenario: The client waits for the greeting
    A client should wait for the server's greeting before it sends any command.

    Given the server waits 500 ms at the greeting
    When the client downloads the file
    Then the client has waited for the greeting
    And the client reports success, and the file is whole

  @id:client.any.greeting-120
  Scenario: A server may ask the client to wait
    A server that is not ready sends 120, and 220 when it is. A reply that starts with 1 means that a client must wait for another.

    Given the server greets with "120 Ready in a moment.\r\n{pause}220 Ready."
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.greeting-421 @after:client.any.missing @rfc959:4.2 @harm:data-loss
  Scenario: A server that turns the client away is a failure
    A reply that starts with 4 means that the action did not take place, so a client must not report success.

    Given the server greets with "421 Too many users."
    And the server hangs up after the greeting
    When the client downloads the file
    Then the client reports failure

  @id:client.any.pass-order @rfc959:4.1.1
  Scenario: The password directly follows the user name
    PASS must be immediately preceded by USER.

    When the client downloads the file
    Then every PASS has come directly after USER

  @id:client.any.no-password
  Scenario: A server may need no password
    RFC 959 lists 230 as a reply to USER, and a client must then go on as logged in.

    Given the server answers USER with "230 Logged in."
    And the server answers PASS with "503 You are logged in already."
    But the client need not send PASS
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.login-slow @interop
  Scenario: A login may take a moment
    Servers often take a second or two to check a password, and a client has to wait for that.

    Given the server waits 1500 ms at PASS
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.login-refused @after:client.any.missing @rfc959:4.2 @harm:data-loss
  Scenario Outline: A refusal of <case> is a failure
    A client that is not logged in cannot have fetched the file, so it must not report success.

    Given the server answers <case> with "<reply>"
    When the client downloads the file
    Then the client reports failure

    Examples:
      | case | reply                  |
      | USER | 530 This user may not. |
      | PASS | 530 Login incorrect.   |

  @id:client.any.account-needed @after:client.any.login-refused.pass @rfc959:4.2 @harm:hang
  Scenario: A demand for an account that the client lacks is a failure
    After 332 a client is not yet logged in. If it has no account to give, it must not go on as if it were.

    Given the server answers PASS with "332 Send an account."
    When the client downloads the file
    Then the client reports failure

  @id:client.any.password @rfc1738:3.1 @interop
  Scenario Outline: A login may hold <case>
    A user name or a password may hold any printable character. In a URL those are percent-encoded, and a client has to decode them.

    Given the account is "<user>" with the password "<password>"
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case           | user           | password  |
      | an at sign     | me@example.org | p@ss:w/rd |
      | a space        | tester         | two words |
      | a percent sign | tester         | 100%25%s  |

  @id:client.any.password-line-end @rfc959:5.3.2 @harm:security
  Scenario Outline: A line end in the <case> does not become a second command
    These arguments may not hold a line end, so a client must not send one. Whoever wrote the URL could otherwise add commands.

    Given the account is "<user>" with the password "<password>"
    When the client downloads the file
    Then the server has not heard DELE as a command of its own

    Examples:
      | case     | user                   | password               |
      | name     | tester\\r\\nDELE other | secret                 |
      | password | tester                 | secret\\r\\nDELE other |

  @id:client.any.hang-up @after:client.any.missing @rfc1123:4.1.2.11 @should @harm:hang
  Scenario Outline: A server that hangs up at <case> is a failure
    A client should notice that the server has closed the control connection.

    Given the server hangs up at <case>
    When the client downloads the file
    Then the client reports failure

    Examples:
      | case                      |
      | the greeting              |
      | PASS                      |
      | the start of the transfer |

  @id:client.any.hang-up-in-reply @after:client.any.hang-up.pass @rfc1123:4.1.2.11 @should @harm:hang
  Scenario: A server that hangs up in the middle of a reply is a failure
    A client should notice that the server has closed the control connection, also while it waits for the last line of a reply.

    Given the server answers PASS with "230-Welcome.\r\n230-There is more"
    And the server hangs up after PASS
    When the client downloads the file
    Then the client reports failure

  @id:client.any.goodbye @rfc959:4.1.1 @interop
  Scenario: A server may hang up on QUIT without a reply
    The file is whole by then, so a client that calls this a failure makes its user fetch it again for nothing.

    Given the server hangs up at QUIT
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.silence @slow @rfc1123:4.1.3.2 @interop @harm:hang
  Scenario: A client does not wait for ever
    A server may freeze. A client that has no timeout then blocks whatever runs it, so this allows six minutes.

    Given the server waits 6 minutes at PASS
    When the client downloads the file
    Then the client reports failure
