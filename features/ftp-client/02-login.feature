@ftp-client @in-process @ftp1:netrc @must
Feature: ftp logs in
  After connecting, ftp looks the host up in $HOME/.netrc, and asks for whatever that leaves out.

  @id:client.login.asked
  Scenario: Without .netrc it asks, and offers the local user's name
    When I run "ftp 10.0.2.15" with the input "\nsecret\n"
    Then it says "Name (10.0.2.15:tester): \nPassword:"
    And the client sent "USER tester\nPASS secret\nSYST"

  @id:client.login.wrong
  Scenario: A refused login fails a script
    When I run "ftp 10.0.2.15" with the input "tester\nwrong\n"
    Then it fails with "530 Login incorrect.\nLogin failed."

  @id:client.login.user @ftp1:commands
  Scenario Outline: user and account log in by hand (<case>)
    When I run "ftp -n 10.0.2.15" with the input "<script>"
    Then the client sent "<commands>"

    Examples:
      | case          | script                   | commands                 |
      | password      | user tester secret       | USER tester\nPASS secret |
      | asked         | user tester\nsecret      | USER tester\nPASS secret |
      | relayed       | user tester secret books | PASS secret\nACCT books  |
      | account       | account books            | ACCT books               |
      | account-asked | account\nbooks           | ACCT books               |

  @id:client.login.account-needed
  Scenario: An account is asked for when the server wants one
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > USER a
      < 331
      > PASS b
      < 332
      > ACCT c
      < 230
      > SYST
      < 215 TOPS20
      """
    When I run "ftp 10.0.2.15 2121" with the input "a\nb\nc\ntype"
    Then it says "Account:\nUsing ascii mode"
    And the client kept to the transcript

  @id:client.netrc.entries
  Scenario Outline: .netrc gives the login (<case>)
    Given the local file "/home/.netrc" holds "<text>"
    And the local file "/home/.netrc" has mode 600
    When I run "ftp 10.0.2.15" with the input "typed\n"
    Then the client sent "<commands>"

    Examples:
      | case        | text                                                                              | commands                     |
      | machine     | machine other login x\nmachine 10.0.2.15 login tester\\tpassword secret           | USER tester\nPASS secret     |
      | default     | machine other login x\ndefault login anonymous password me@here                   | USER anonymous\nPASS me@here |
      | no-password | machine 10.0.2.15 login tester                                                    | USER tester\nPASS typed      |
      | account     | default login tester password secret account books                                | PASS secret\nACCT books      |
      | init        | default login tester password secret\nmacdef init\nmkdir a\ncd a\n\n              | SYST\nMKD a\nCWD a           |
      | windows     | \\xEF\\xBB\\xBFdefault login tester password secret \\r\nmacdef init\\r\npwd\\r\n | PASS secret\nSYST\nPWD       |

  @id:client.netrc.macros
  Scenario: A machine's macros are defined at its login, and no other's
    Given the local file "/home/.netrc" holds:
      """
      machine other
      macdef theirs
      pwd

      machine 10.0.2.15 login tester password secret
      macdef ours
      mkdir $1
      """
    And the local file "/home/.netrc" has mode 600
    When I run "ftp 10.0.2.15" with the input "$ theirs\n$ ours a"
    Then it says "'theirs' macro not found."
    And the client sent "SYST\nMKD a"

  @id:client.netrc.readable
  Scenario: A password that others can read is not used
    Given the local file "/home/.netrc" holds "machine 10.0.2.15 login tester password secret"
    And the local file "/home/.netrc" has mode 640
    When I run "ftp 10.0.2.15"
    Then the commands do not match /USER|PASS/
    And it fails with "/home/.netrc is readable by others"

  @id:client.netrc.readable-anonymous
  Scenario: An anonymous password is no secret
    Given the local file "/home/.netrc" holds "default login anonymous password me@here"
    When I run "ftp 10.0.2.15"
    Then the client sent "PASS me@here"

  @id:client.netrc.malformed
  Scenario: A mistake in .netrc is named by its line, and not quoted
    Given the local file "/home/.netrc" holds "machine 10.0.2.15\npassword two words"
    When I run "ftp 10.0.2.15"
    Then it does not say "words"
    And it fails with "/home/.netrc:2: expected machine"

  @id:client.netrc.home @ftp1:environment
  Scenario: HOME says where .netrc is
    Given the variable HOME is "/elsewhere"
    And the local file "/elsewhere/.netrc" holds "default login somebody"
    When I run "ftp 10.0.2.15"
    Then the client sent "USER somebody"
