@ftp-server @rfc959:4.1.1 @must @harm:breaks-clients
Feature: Logging in
  USER names the user and PASS proves it. Until both have been accepted, a client may neither see nor change a file.

  Rule: The right name and password let the user in

    Background:
      Given I am connected

    @id:ftp.login.user @basic @elks:ftp-server
    Scenario: USER asks for a password, or needs none
      A server must answer USER for a valid account by letting the user in or by asking for a password or an account.

      When I send "USER {user}"
      Then the reply is 331, 332, 230 or 232

    @id:ftp.login.pass @basic @elks:ftp-server
    Scenario: The login completes and commands work
      A server must accept a valid name and password with a positive reply, and take commands from then on.

      When I log in
      Then the reply is 230, 232 or 202
      And the session still works

    @id:ftp.login.pass-first @may-ban @rfc959:4.1.1 @harm:security
    Scenario: PASS without USER logs nobody in
      A password counts only straight after USER, so a server must not report a login for PASS alone.

      Given the server checks passwords
      When I send "PASS {password}"
      Then the server stays on the line
      And the reply shows no code that reports a login: /\A23[02]/

    @id:ftp.login.at-once @after:ftp.pipeline.two @should @rfc959:4.2
    Scenario: USER and PASS may be sent together
      A server should queue a command that arrives while it is busy with the one before, as PASS does if it is sent along with USER.

      Given the server asks for a password
      When I write "USER {user}\r\nPASS {password}\r\n"
      Then the reply is 3xx
      And the reply is 2xx or 332

    @id:ftp.login.early-answer @interop @rfc959:4.2
    Scenario: A command before the login is answered, and the login can follow
      Many clients send commands such as FEAT or NOOP ahead of USER. They cannot connect to a server that then takes no login.

      When I send "NOOP"
      Then the reply is 2xx or 5xx
      When I log in
      Then it succeeds

  @harm:security
  Rule: A wrong password keeps the user out

    Background:
      Given the server checks passwords
      And I am connected

    @id:ftp.login.wrong @may-ban
    Scenario: A wrong password is refused and gives no access
      A server that checks passwords must refuse a wrong one, and must not let that session into the user's directories.

      When I send "USER {user}"
      And I send "PASS not-the-one"
      Then it is refused or the connection is closed
      When I send "CWD /"
      Then it is refused or the connection is closed

    @id:ftp.login.wrong-empty @may-ban @after:ftp.login.wrong
    Scenario: An empty password is refused
      A server that checks passwords must refuse an empty one for an account whose password is not empty.

      When I send "USER {user}"
      And I send "PASS "
      Then it is refused or the connection is closed

    @id:ftp.login.wrong-longer @may-ban @after:ftp.login.wrong @interop
    Scenario: The right password with more behind it is wrong
      A server that compares only the start of a password lets in passwords that are not the user's.

      When I send "USER {user}"
      And I send "PASS {password}x"
      Then it is refused or the connection is closed

    @id:ftp.login.retry @may-ban @after:ftp.login.wrong @interop @rfc959:6 @harm:breaks-clients
    Scenario: After a mistake the user may try again
      Interactive clients repeat USER and PASS after a typing mistake. If the connection stays open, they expect the right password to work.

      When I send "USER {user}"
      And I send "PASS not-the-one"
      Then the server stays on the line
      When I log in
      Then it succeeds

    @id:ftp.login.same-prompt @may-ban @should @rfc2577:7
    Scenario: The answer to USER does not reveal which names exist
      A server should answer USER with the same code whether or not the name exists, so that a stranger cannot collect valid names.

      When I send "USER {user}"
      And I start a new session
      And I send "USER nosuchuser"
      Then the reply has the same code as the one before

    @id:ftp.login.switch
    Scenario: Naming another user does not make the session that user's
      A server that starts a new login at a second USER must drop the old one, and give no access until the new one is complete.

      Given the server has a file "private" holding "not for strangers"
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

    @id:ftp.early.dele @basic
    Scenario: DELE is refused before the login
      A server that requires a login must not delete a file for a client that has not logged in.

      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.mkd
    Scenario: MKD is refused before the login
      A server that requires a login must not make a directory for a client that has not logged in.

      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "MKD {dir}/new"
      Then it is refused or the connection is closed
      And the server has no directory "new"

    @id:ftp.early.rmd
    Scenario: RMD is refused before the login
      A server that requires a login must not remove a directory for a client that has not logged in.

      Given the server has a directory "sub"
      And I am connected
      When I send "RMD {dir}/sub"
      Then it is refused or the connection is closed
      And the server has a directory "sub"

    @id:ftp.early.alias @after:ftp.early.mkd
    Scenario: XMKD is refused before the login, as MKD is
      A server that requires a login must require it for the older names of commands too, such as XMKD.

      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "XMKD {dir}/new"
      Then it is refused or the connection is closed

    @id:ftp.early.rename
    Scenario: RNFR is refused before the login
      A server that requires a login must not begin a rename for a client that has not logged in.

      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "RNFR {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.half-way @after:ftp.early.dele
    Scenario: USER alone is not a login
      A server that has asked for a password must give no access to files until it has had the right one.

      Given the server has a file "a" holding "kept"
      And I am connected
      When I send "USER {user}"
      And I send "DELE {dir}/a"
      Then it is refused or the connection is closed
      And the server has a file "a" holding "kept"

    @id:ftp.early.look @after:ftp.early.dele
    Scenario Outline: <verb> tells nothing about a file before the login
      A server that requires a login must not describe a file to a client that has not logged in.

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
    Scenario: CWD is refused before the login
      A server that requires a login must not let a client that has not logged in enter the user's directories.

      Given the server has a directory "sub"
      And I am connected
      When I send "CWD {dir}/sub"
      Then it is refused or the connection is closed

    @id:ftp.early.transfer @after:ftp.early.dele
    Scenario Outline: <verb> starts no transfer before the login
      A server that requires a login must not send, store or list files for a client that has not logged in.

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
      A server should refuse a command that needs a login with 530 or 503, so that the client knows to log in.

      Given I am connected
      When I send "CWD /"
      Then the reply is 530 or 503

  Rule: A session can start over

    @id:ftp.rein.reply @should @rfc1123:4.1.2.11
    Scenario: REIN is answered like a new connection
      A server that has REIN should answer it with 220, as it greets a new connection.

      Given the server supports REIN
      And I am logged in without TLS
      When I send "REIN"
      Then the reply is 220

    @id:ftp.rein.logs-out @after:ftp.rein.reply @after:ftp.early.dele @harm:security
    Scenario: REIN ends the login
      A server that accepts REIN must log the user out, and give no access to files until there is a new login.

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
      A server that accepts REIN must be as it is on a new connection: it takes a login and has forgotten the working directory.

      Given the server supports REIN
      And I am logged in without TLS
      And the server has a directory "sub"
      And I send "CWD sub"
      When I send "REIN"
      Then the server accepts it
      When I log in
      Then it succeeds
      When I send "PWD"
      Then the reply shows no path of the directory that was entered before: /{dir}\/sub/

    @id:ftp.login.again @interop
    Scenario: A second login is either carried out or refused, and the session goes on
      Some clients repeat USER and PASS on a connection that they reuse. They cope with a yes or a no, but not with a dead session.

      Given I am logged in
      When I log in
      Then the reply is 2xx or 5xx
      And the session still works

    @id:ftp.acct @should @rfc1123:4.1.2.13 @harm:cosmetic
    Scenario: ACCT is recognised even where accounts do not exist
      A server should recognise ACCT, if only to say 202. It is in the minimum set of commands, though a system without accounts is excused.

      Then the server implements ACCT
