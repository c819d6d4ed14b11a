@ftp-client @in-process @ftp1:commands @must
Feature: ftp moves files between two servers
  proxy runs a command on a second control connection. get goes from the primary server to the secondary, and put the other way.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And our ftpd allows server-to-server transfers
    And a second ftpd runs at 10.0.2.16
    And the remote files "a1" and "a2" hold their names
    And the second server's files "b1" and "b2" hold their names

  @id:client.proxy.get
  Scenario Outline: The secondary server changes (<case>)
    When I run "ftp -i 10.0.2.15" with the input "proxy open 10.0.2.16\n<script>"
    Then its exit status is 0
    And the second server's directory "/" now has "<names>"

    Examples:
      | case   | script            | names       |
      | get    | proxy get a1 copy | b1 b2 copy  |
      | mget   | proxy mget a*     | a1 a2 b1 b2 |
      | delete | proxy delete b1   | b2          |

  @id:client.proxy.put
  Scenario Outline: The primary server changes (<case>)
    When I run "ftp -i 10.0.2.15" with the input "proxy open 10.0.2.16\n<script>"
    Then its exit status is 0
    And the remote file "<name>" now holds "<text>"

    Examples:
      | case   | script             | name | text |
      | put    | proxy put b1 a1    | a1   | b1   |
      | mput   | proxy mput b*      | b2   | b2   |
      | append | proxy append b1 a1 | a1   | a1b1 |

  @id:client.proxy.missing
  Scenario Outline: A missing source replaces nothing (<command>)
    When I run "ftp 10.0.2.15" with the input "proxy open 10.0.2.16\nproxy <command> absent <name>"
    Then the remote file "a1" now holds "a1"
    And the second server's file "b1" now holds "b1"
    And it fails with "<host>:550"

    Examples:
      | command | name | host      |
      | get     | b1   | 10.0.2.15 |
      | put     | a1   | 10.0.2.16 |

  @id:client.proxy.no-macros
  Scenario: The secondary login defines no macros
    Given the local file "/home/.netrc" holds:
      """
      machine 10.0.2.16 login tester password secret
      macdef theirs
      pwd

      default login tester password secret
      """
    When I run "ftp 10.0.2.15" with the input "proxy open 10.0.2.16\nproxy delete b1\n$ theirs"
    Then the second server's directory "/" now has "b2"
    And it says "'theirs' macro not found."

  @id:client.proxy.rules
  Scenario Outline: proxy keeps to its own connection (<case>)
    When I run "ftp 10.0.2.15" with the input "<script>"
    Then it says "<text>"

    Examples:
      | case        | script                                                     | text                               |
      | help        | proxy ?                                                    | Proxy commands may be abbreviated. |
      | not-open    | proxy pwd                                                  | Not connected.                     |
      | local       | proxy lcd /                                                | ?Invalid proxy command.            |
      | macros-stay | macdef m\nsystem\n\nproxy open 10.0.2.16\nproxy close\n$ m | 215 UNIX                           |
      | no-primary  | close\nproxy open 10.0.2.16\nproxy get a1                  | No primary connection.             |
