@ftp-server @tlvc:ftp-server @elks:ftp-server @must @harm:breaks-clients
Feature: The server of the ELKS and TLVC manuals
  The manuals promise a small server that wants a login but does not check it, works in both modes, and has SITE commands
  for the sake of other small machines. "conform check --profile elks" runs these and the basic scenarios tagged @elks.

  Rule: A login is needed, and any will do

    Background:
      Given the server accepts any login
      And I am connected

    @id:ftp.elks.any-login
    Scenario: A name and a password that nobody has heard of are accepted
      The server of the manuals must ask for a password and then accept any name and password.

      When I send "USER nobody-in-particular"
      Then the reply is 3xx
      When I send "PASS anything"
      Then it succeeds

    @id:ftp.elks.empty-login
    Scenario: An empty name and password are accepted
      The server of the manuals must accept a login whose name and password are both empty.

      When I send "USER "
      Then the reply is 3xx
      When I send "PASS "
      Then it succeeds

    @id:ftp.elks.login-needed @harm:security
    Scenario: A command before the login is refused
      The server of the manuals must require a login, although it does not check it.

      When I send "CWD /"
      Then it is refused or the connection is closed

  Rule: The manuals' own client can do its work

    Background:
      Given I am logged in

    @id:ftp.elks.binary-by-system @should
    Scenario: SYST says UNIX, from which the client knows to use binary
      The server should say UNIX in its reply to SYST, because that makes the client of the manuals switch to binary transfers.

      Given the server is ELKS or ours
      When I send "SYST"
      Then the reply shows the word UNIX: /UNIX/

    @id:ftp.elks.mget @after:ftp.stor.new
    Scenario: mget finds its files with a wildcard
      The server must expand a wildcard in NLST to names that can be downloaded, because the mget of the manuals depends on it.

      Given the server is ELKS or ours
      And the server has a file "a.txt" holding "x"
      And the server has a file "b.txt" holding "x"
      And the server has a file "c.bin" holding "x"
      When I fetch "NLST *.txt"
      Then the listing names exactly "a.txt" and "b.txt"
      And every name in the listing can be downloaded

    @id:ftp.elks.dir-wildcard @after:ftp.stor.new @should
    Scenario: dir takes a wildcard too
      The server should expand a wildcard in LIST, so that the client's dir command can show some of the files.

      Given the server is ELKS or ours
      And the server has a file "a1" holding "x"
      And the server has a file "b1" holding "x"
      When I fetch "LIST a?"
      Then the listing mentions "a1"
      And the listing does not mention "b1"

    @id:ftp.elks.site
    Scenario: SITE is there
      The server of the manuals must have the SITE command.

      Given the server is ELKS or ours
      When I send "SITE IDLE"
      Then it succeeds

  @in-process
  Rule: Our ftpd does what the manuals describe without giving the commands

    Background:
      Given I am logged in

    @id:ftp.elks.not-implemented @harm:cosmetic
    Scenario: A command that is not implemented is named as such
      The server of the manuals must tell the user that a command is not implemented.

      When I send "MAIL someone"
      Then the reply is 502
      And the reply shows the words MAIL is not implemented: /MAIL is not implemented/

    @id:ftp.elks.delay
    Scenario: SITE MDLY puts a pause between transfers, so that a small client can free its connections
      The server of the manuals must let a SITE command set a pause between transfers, which small clients need.

      Given the server has a file "a" holding "x"
      And I send "SITE MDLY 800"
      And I download "a"
      And I note the time
      When I download "a" 2 times
      Then at least 1600 ms have passed
      And less than 1700 ms have passed

    @id:ftp.elks.idle @harm:hang
    Scenario: SITE IDLE sets how long the session may be idle
      Our ftpd must keep an idle session for as long as SITE IDLE says, and then close it with 421.

      When I send "SITE IDLE 30"
      Then it succeeds
      When I wait 29 seconds
      Then the session still works
      When I wait 31 seconds
      Then the server says 421 and closes the connection

    @id:ftp.elks.idle-range @harm:cosmetic
    Scenario: The idle time has bounds
      Our ftpd must refuse an idle time of less than 30 seconds or more than two hours.

      When I send "SITE IDLE 29"
      Then it is refused
      When I send "SITE IDLE 7201"
      Then it is refused
