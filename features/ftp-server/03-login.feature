@ftp-server @rfc959:4.1.1 @must @harm:breaks-clients
Feature: Logging in
  USER names the user and PASS proves it. Until both have been accepted, a client may neither see nor change a file.

  Rule: The right name and password let the user in

    Background:
      Given I am connected

    @id:ftp.login.user @elks:ftp-server
    Scenario: USER asks for a password, or needs none
      When I send "USER {user}"
      Then the reply is 331, 332, 230 or 232

    @id:ftp.login.pass @elks:ftp-server
    Scenario: The login completes and commands work
      When I log in
      Then the reply is 230, 232 or 202
      And the session still works

    @id:ftp.login.pass-first @rfc959:4.1.1 @harm:security
    Scenario: PASS without USER is out of sequence
      Given the server checks passwords
      When I send "PASS {password}"
      Then the server stays on the line
      And the reply does not match /\A23[02]/

    @id:ftp.login.at-once @after:ftp.pipeline.two @should @rfc959:4.2
    Scenario: USER and PASS may be sent together
      Given the server asks for a password
      When I write "USER {user}\r\nPASS {password}\r\n"
      Then the reply is 3xx
      And the reply is 2xx or 332

    @id:ftp.login.early-answer @interop @rfc959:4.2
    Scenario: A command before the login is answered, and the login can follow
      When I send "NOOP"
      Then the reply is 2xx or 5xx
      When I log in
      Then it succeeds

  @harm:security
  Rule: A wrong password keeps the user out

    Background:
      Given the server checks passwords
      And the server has a file "private" holding "not for strangers"
      And I am connected

    @id:ftp.login.wrong
    Scenario: The password is refused and nothing can be done
      When I send "USER {user}"
      And I send "PASS not-the-one"
      Then it is refused or the connection is closed
      When I send "DELE {dir}/private"
      Then it is refused or the connection is closed
      And the server has a file "private" holding "not for strangers"

    @id:ftp.login.wrong-empty @after:ftp.login.wrong
    Scenario: An empty password is not a prefix of the right one
      When I send "USER {user}"
      And I send "PASS "
      Then it is refused or the connection is closed

    @id:ftp.login.wrong-longer @after:ftp.login.wrong @interop
    Scenario: The right password with more behind it is wrong
      When I send "USER {user}"
      And I send "PASS {password}x"
      Then it is refused or the connection is closed

    @id:ftp.login.retry @after:ftp.login.wrong @interop @rfc959:4.2 @harm:breaks-clients
    Scenario: After a mistake the user may try again
      When I send "USER {user}"
      And I send "PASS not-the-one"
      Then the server stays on the line
      When I log in
      Then it succeeds

    @id:ftp.login.same-prompt @should @rfc2577:7
    Scenario: The answer to USER does not reveal which names exist
      When I send "USER {user}"
      And I start a new session
      And I send "USER nosuchuser"
      Then the reply has the same code as the one before

    @id:ftp.login.switch
    Scenario: Naming another user does not make the session that user's
      When I log in
      And I send "USER nosuchuser"
      Then the server accepts it
      And the server asks for more
      When I send "DELE {dir}/private"
      Then it is refused or the connection is closed
      And the server has a file "private" holding "not for strangers"

  @harm:security
  Rule: Nothing is done for a client that has not logged in

    Background:
      Given the server checks passwords

    @id:ftp.early.dele
    Scenario: DELE
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.mkd
    Scenario: MKD
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "MKD {dir}/new"
      Then it is refused or the connection is closed
      And the server has no directory "new"

    @id:ftp.early.rmd
    Scenario: RMD
      Given the server has a directory "sub"
      And I am connected
      When I send "RMD {dir}/sub"
      Then it is refused or the connection is closed
      And the server has a directory "sub"

    @id:ftp.early.alias @after:ftp.early.mkd
    Scenario: XMKD, which a check on the usual names would miss
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "XMKD {dir}/new"
      Then it is refused or the connection is closed

    @id:ftp.early.rename
    Scenario: RNFR and RNTO
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "RNFR {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.half-way @after:ftp.early.dele
    Scenario: USER alone is not a login
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "USER {user}"
      And I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.look @after:ftp.early.dele
    Scenario Outline: <verb> tells nothing about a file
      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "<verb> {dir}/a"
      Then it is refused or the connection is closed

      Examples:
        | verb |
        | SIZE |
        | MDTM |
        | MLST |

    @id:ftp.early.cwd @after:ftp.early.dele
    Scenario: CWD
      Given the server has a directory "sub"
      And I am connected
      When I send "CWD {dir}/sub"
      Then it is refused or the connection is closed

    @id:ftp.early.transfer @after:ftp.early.dele
    Scenario Outline: <verb> starts no transfer
      Given the server has a file "a" holding "kept"
      And I am connected
      When I try to fetch "<verb> {dir}<name>"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

      Examples:
        | verb | name |
        | RETR | /a   |
        | STOR | /a   |
        | LIST | /    |
        | NLST | /    |

    @id:ftp.early.code @after:ftp.early.cwd @should @rfc1123:4.1.2.11 @harm:breaks-clients
    Scenario: The refusal says that the login is missing
      Given I am connected
      When I send "CWD /"
      Then the reply is 530 or 503

  Rule: A session can start over

    @id:ftp.rein.reply @should @rfc1123:4.1.2.11
    Scenario: REIN is answered like a new connection
      Given the server supports REIN
      And I am logged in without TLS
      When I send "REIN"
      Then the reply is 220

    @id:ftp.rein.logs-out @after:ftp.rein.reply @after:ftp.early.dele @harm:security
    Scenario: REIN ends the login
      Given the server supports REIN
      And the server checks passwords
      And I am logged in without TLS
      And the server has a file "a" holding "kept"
      When I send "REIN"
      Then the server accepts it
      When I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.rein.login @after:ftp.rein.reply
    Scenario: A new login after REIN starts in the login directory
      Given the server supports REIN
      And I am logged in without TLS
      And the server has a directory "sub"
      And I send "CWD sub"
      When I send "REIN"
      Then the server accepts it
      When I log in
      Then it succeeds
      When I send "PWD"
      Then the reply does not match /{dir}\/sub/

    @id:ftp.login.again @interop
    Scenario: A second login is either carried out or refused, and the session goes on
      Given I am logged in
      When I log in
      Then the reply is 2xx or 5xx
      And the session still works

    @id:ftp.acct @should @rfc1123:4.1.2.13 @harm:cosmetic
    Scenario: ACCT is recognised even where accounts do not exist
      Then the server implements ACCT
