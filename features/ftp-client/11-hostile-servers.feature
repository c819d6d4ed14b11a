@ftp-client @in-process @must
Feature: ftp withstands hostile and broken servers
  Nothing that a server says is obeyed as a path, a command or a control sequence, and a transfer counts only when the server confirms it.

  @id:client.hostile.names @ftp1:file-naming
  Scenario Outline: A name from the server is no way out of the directory (<case>)
    Given the local directory "work" exists
    And an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > TYPE A
      < 200
      > PASV
      < 227 (10,0,2,15,{p1,p2})
      > NLST *
      < 150
      << <name>\r\n
      < 226
      """
    And the local file "work/out" is a link to "/"
    When I run "ftp --dialect netkit -pin 10.0.2.15 2121" with the input "lcd work\n<setting>\nmget *"
    Then the client kept to the transcript
    And it says "Skipping <name>"

    Examples:
      | case         | name         | setting            |
      | parent       | ../evil      |                    |
      | absolute     | /evil        |                    |
      | inner-parent | a/../../evil |                    |
      | hidden       | .profile     |                    |
      | link         | out/evil     |                    |
      | translated   | x_.._.._evil | ntrans _ /         |
      | mapped       | _evil        | nmap $1_$2 $1/$2   |
      | into-command | a;rm         | nmap $1 \|cat > $1 |

  @id:client.hostile.pipe @ftp1:file-naming
  Scenario Outline: A name from the server is only a name (<case>)
    Given the remote file "<name>" holds "data"
    When I run "ftp -in 10.0.2.15" with the input "user tester secret\nmget *"
    Then the local directory "/" now has "<name>"

    Examples:
      | case | name          |
      | pipe | \|echo > evil |
      | dash | -             |

  @id:client.hostile.escapes @netkit:commands
  Scenario: Control characters in a reply are shown and not obeyed
    Given a server on port 2121 answers "220 \x1B]0;title\x07\r\n" and stays silent
    When I run "ftp -vn 10.0.2.15 2121"
    Then it says "220 \\x1B]0;title\\x07\n"

  @id:client.hostile.line-end @rfc959:5.3
  Scenario: A local name with a line end in it does not become a second command
    Given the local file "a\r\nDELE b" holds ""
    When I run "ftp -in 10.0.2.15" with the input "user tester secret\nmput a*"
    Then the commands do not match /DELE/
    And it fails with "cannot hold CR, LF or NUL"

  @id:client.hostile.greeting @rfc959:4.2
  Scenario Outline: A server that is no use is given up (<case>)
    Given a server on port 2121 answers "<text>" <ending>
    When I run "ftp 10.0.2.15 2121"
    Then it fails with "<message>"

    Examples:
      | case          | text                | ending           | message                 |
      | silent        |                     | and stays silent | timed out               |
      | endless-reply | 220-Hello{10001*\n} | and stays silent | longer than 10000 lines |
      | endless-line  | 220 {9000*x}        | and stays silent | longer than 8192 bytes  |
      | not-ftp       | SSH-2.0\\r\n        | and stays silent | this is no FTP reply    |
      | busy          | 421 Too busy\\r\n   | and hangs up     | 421 Too busy            |

  @id:client.hostile.late-failure @rfc959:5.4
  Scenario Outline: A download that fails leaves the old file whole (<case>)
    Given the local file "a" holds "old"
    And an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > TYPE A
      < 200
      > PORT {h1,h2,h3,h4},{p1,p2}
      < 200
      > RETR a
      < 150
      <ending>
      """
    When I run "ftp --dialect netkit -n 10.0.2.15 2121" with the input "get a"
    Then the local file "a" now holds "old"
    And the local directory "/" now has "a"
    And it fails with "<message>"

    Examples:
      | case    | ending                           | message                          |
      | 426     | << new\n< 426 Lost               | 426 Lost                         |
      | 451     | << new\n! reset data\n< 451 Oops | 451 Oops                         |
      | 425     | < 425 No way back                | 425 No way back                  |
      | hang-up | << new\n! close                  | the server closed the connection |

  @id:client.hostile.size @rfc3659:4
  Scenario Outline: SIZE is only a hint, and odd replies go by their first digit (<case>)
    Given an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > TYPE A
      < 200
      > SIZE a
      < <size>
      > EPRT |1|{address}|{port}|
      < 500
      > PORT {h1,h2,h3,h4},{p1,p2}
      < 200
      > RETR a
      < 125
      <data>
      < 250
      > MDTM a
      < 213 yesterday
      """
    When I run "ftp -n 10.0.2.15 2121" with the input "progress\nget a"
    Then its exit status is 0
    And the local file "a" now holds "<text>"

    Examples:
      | case    | size   | data      | text  |
      | refused | 550    | << Hello  | Hello |
      | small   | 213 2  | << Hello  | Hello |
      | empty   | 213 99 | # No data |       |

  @id:client.hostile.no-restart @rfc3659:5
  Scenario: reget from a server without REST fetches the whole file
    Given the local file "a" holds "He"
    And an FTP server on port 2121 plays:
      """
      conform-transcript 1
      < 220
      > TYPE I
      < 200
      > SIZE a
      < 502
      > PASV
      < 227 (0,0,0,0,{p1,p2})
      > REST 2
      < 502
      > RETR a
      < 150
      << Hello
      < 226
      """
    When I run "ftp --dialect netkit -pn 10.0.2.15 2121" with the input "binary\nreget a"
    Then the local file "a" now holds "Hello"
