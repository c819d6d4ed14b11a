@ftp-server @rfc959:4.1.1 @interop @harm:breaks-clients @after:ftp.login.pass
Feature: Commands around the login
  Clients send all sorts of commands before and after they log in. A server may refuse them, but the login should not suffer.

  @after:ftp.login.early-answer
  Rule: A command in front of USER costs neither the connection nor the login

    @id:ftp.before-login
    Scenario Outline: The login can follow <what>
      Many clients send such a command first, as the one of Windows does with OPTS. They cannot use a server that then takes no login.

      Given I am connected
      When I send "<command>"
      And I log in
      Then it succeeds

      Examples:
        | what            | command      |
        | OPTS UTF8       | OPTS UTF8 ON |
        | FEAT            | FEAT         |
        | SYST            | SYST         |
        | CLNT            | CLNT conform |
        | an unknown verb | XQZW         |

    @id:ftp.before-login.auth @after:ftp.before-login.an-unknown-verb @after:ftp.tls.auth-unknown @rfc2228:3
    Scenario: The login can follow a refused AUTH
      Many clients try AUTH first, and log in without it if it is refused. They cannot use a server that then takes no login.

      Given I am logged in without TLS
      When I connect
      And I send "AUTH XQZW"
      Then the server refuses it
      When I log in
      Then it succeeds

    @id:ftp.before-login.host @after:ftp.before-login.an-unknown-verb
    Scenario: The login can follow HOST on a server without virtual hosts
      Clients that follow RFC 7151 send HOST first, and go on to log in if the server does not have that command.

      Given FEAT does not list "HOST"
      And I am connected
      When I send "HOST localhost"
      And I log in
      Then it succeeds

  Rule: A password counts only after USER

    @id:ftp.login.stray-pass @may-ban
    Scenario: A stray PASS does not end the login
      PASS without USER is out of sequence, and is best answered with 503 or 202. A script that sends one fails if it loses its login.

      When I connect
      And I log in
      Then the server accepts it
      When I send "CWD ."
      Then the server accepts it
      When I send "PASS not-the-one"
      And I send "CWD ."
      Then it succeeds
