@qemu @in-process @elks:qemu @must
Feature: The machine in QEMU
  QEMU's user networking hides the guest behind 10.0.2.2, which is the host's loopback. The host reaches it only through forwarded ports,
  so with QEMU=1 ftpd takes its passive ports from the nine that are forwarded, and names them as the host sees them.

  Background:
    Given the machine runs in QEMU with:
      """
      # Simultaneous telnet, http and ftp forwarding
      FWD="\
      hostfwd=tcp:127.0.0.1:8080-10.0.2.15:80,\
      hostfwd=tcp:127.0.0.1:2323-10.0.2.15:23,\
      hostfwd=tcp::8020-:20,\
      hostfwd=tcp::8021-:21,\
      hostfwd=tcp::8041-:49821,\
      hostfwd=tcp::8042-:49822,\
      hostfwd=tcp::8043-:49823,\
      hostfwd=tcp::8044-:49824,\
      hostfwd=tcp::8045-:49825,\
      hostfwd=tcp::8046-:49826,\
      hostfwd=tcp::8047-:49827,\
      hostfwd=tcp::8048-:49828,\
      hostfwd=tcp::8049-:49829"
      """
    And the machine's file "/root/a" holds "from the guest"
    And the local file "b" holds "from the host"

  @id:qemu.inbound
  Scenario Outline: The host fetches through port 8021 (<case>)
    Given the machine boots with "QEMU=1 net=ne0"
    When I run "ftp -av -P 8021 localhost" with the input "<setting>\nget a"
    Then it says "<reply>"
    And the local file "a" now holds "from the guest"

    Examples:
      | case   | setting        | reply                                        |
      | pasv   | passive\nepsv4 | 227 Entering Passive Mode (127,0,0,1,31,105) |
      | epsv   | passive        | (\|\|\|8041\|)                               |
      | active | epsv4          | 200 Data port set.                           |

  @id:qemu.profile
  Scenario: QEMU=1 may be in /etc/profile instead
    Given the machine's file "/etc/profile" holds "export QEMU=1"
    And the machine boots with "net=ne0"
    When I run "ftpget localhost:8021 a"
    Then it prints "from the guest"

  @id:qemu.unset
  Scenario: Without it passive mode fails
    Given the machine boots with "net=ne0"
    When I run "ftpget localhost:8021 a"
    Then it fails with "Connection refused"

  @id:qemu.reuse
  Scenario: A port is used again as soon as it is free, whether it was used or abandoned
    Given the machine's disk has 12 files named "/root/f" and a number
    And the machine boots with "QEMU=1 net=ne0"
    When I run "ftp -aip -P 8021 localhost" with the input "quote PASV\nquote PASV\nmget f*"
    Then its exit status is 0
    And it does not say "31,106"
    And the local file "f12" now holds "12"

  @id:qemu.tenth
  Scenario: Nine transfers can wait at once, and a tenth is refused
    Given the machine boots with "QEMU=1 net=ne0"
    When 10 clients of port 8021 each send PASV
    Then the output matches /\A227 .*,31,105\)(?s:.*)^227 .*,31,113\).*\n425 .*\n\z/
    When I type "netstat\n"
    Then the output matches /LISTEN 49821 (?s:.*)LISTEN 49829 /

  @id:qemu.outbound
  Scenario Outline: Outbound ftp needs passive mode (<case>)
    Given the host serves its files by FTP, and by HTTP on port 8000
    And the machine boots with "<variable> net=ne0"
    When I type "ftp <flags> -u tester -p secret 10.0.2.2\nget b -\n"
    Then it says "<text>"

    Examples:
      | case           | variable | flags | text                                              |
      | passive        | QEMU=1   |       | from the host                                     |
      | active         | QEMU=1   | -A    | Active mode is not supported in QEMU              |
      | active-unaware |          | -A    | 504 Data connections go only to your own address. |

  @id:qemu.loopback
  Scenario: Within the machine neither program uses QEMU mode
    Given the machine boots with "QEMU=1 net=ne0"
    When I type "ftp -A -u a -p b localhost\nget a -\npassive\nget a -\n"
    Then it says "loopback detected, disabling QEMU mode."
    And the output matches /from the guest(?s:.*)from the guest/

  @id:qemu.http @elks:outbound
  Scenario: The host fetches a page through port 8080
    Given the machine boots with "net=ne0"
    When I type "httpd\n"
    And I run "urlget http://localhost:8080/"
    Then it says "simulated machine"

  @id:qemu.reach
  Scenario Outline: The guest reaches the host's loopback and nothing else (<case>)
    Given the host serves its files by FTP, and by HTTP on port 8000
    And the machine boots with "net=ne0"
    When I type "urlget http://<authority>/b\n"
    Then it says "<text>"

    Examples:
      | case              | authority      | text               |
      | gateway           | 10.0.2.2:8000  | from the host      |
      | closed-port       | 10.0.2.2:8001  | Connection refused |
      | hosts-own-address | 192.0.2.1:8000 | Connection refused |

  @id:qemu.other-ports
  Scenario: With other forwards, PASV names the port that really leads to the machine
    Given the machine runs in QEMU with:
      """
      hostfwd=tcp::9121-:21,hostfwd=tcp::9141-:49823
      """
    And the machine boots with "QEMU=1 net=ne0"
    When I run "ftp -av -P 9121 localhost" with the input "passive\nepsv4\nget a"
    Then it says "227 Entering Passive Mode (127,0,0,1,35,181)"
    And the local file "a" now holds "from the guest"

  @id:qemu.no-ports
  Scenario: With no forward to a passive port, PASV says so and names none
    Given the machine runs in QEMU with:
      """
      hostfwd=tcp::9121-:21
      """
    And the machine boots with "QEMU=1 net=ne0"
    When 1 clients of port 9121 each send PASV
    Then it says "425 Cannot open a passive port: none is forwarded to this machine."
