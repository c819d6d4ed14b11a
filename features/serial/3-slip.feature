@serial @in-process @rfc1055:protocol @must
Feature: IP over a serial line
  SLIP only frames each packet. CSLIP also sends just what has changed in the TCP and IP headers.

  Background:
    Given the machine is a 386/20
    And the machine's file "/var/www/a" holds 38400 random bytes
    And the machine boots

  @id:slip.start @elks:networking
  Scenario Outline: net starts it (<case>)
    When I type "net start <arguments>; ping -c1 -s 2000 gateway\n"
    Then it says "ktcp: <banner> mtu 1024\n"
    And it says "2008 bytes from 10.0.2.2"

    Examples:
      | case  | arguments  | banner                      |
      | slip  | slip 19200 | slip /dev/ttyS0 baud 19200  |
      | cslip | cslip      | cslip /dev/ttyS0 baud 38400 |

  @id:slip.speed
  Scenario Outline: A file takes as long as the baud rate demands (<case>)
    When I type "net start <link>; httpd\n"
    And I note the time
    And I run "ftp <url>"
    Then the local file "a" is the same as the machine's file "/var/www/a"
    And at least <least> seconds have passed
    And less than <most> ms have passed

    Examples:
      | case       | link       | url                  | least | most  |
      | slip-http  | slip 19200 | http://10.0.2.15/a   | 20    | 22000 |
      | slip-ftp   | slip 19200 | 10.0.2.15:/var/www/a | 20    | 23000 |
      | cslip-http | cslip      | http://10.0.2.15/a   | 10    | 10700 |
      | cslip-ftp  | cslip      | 10.0.2.15:/var/www/a | 10    | 11200 |

  @id:slip.upload
  Scenario Outline: A file goes up over <link>
    Given the local file "b" holds 30000 random bytes
    When I type "net start <link> 9600\n"
    And I run "ftpput 10.0.2.15 b"
    Then the machine's file "/root/b" is the same as the local file "b"

    Examples:
      | link  |
      | slip  |
      | cslip |

  @id:slip.compression @rfc1144:3.2
  Scenario Outline: Twenty lines typed over <link> take <how> than <bytes> bytes
    When I type "net start <link>\n"
    And I am at a terminal
    And I type "telnet 10.0.2.15\nroot\n{20*\n}"
    Then it says "# \n# \n"
    And the serial line has carried <how> than <bytes> bytes

    Examples:
      | link  | how   | bytes |
      | slip  | more  | 3000  |
      | cslip | fewer | 1200  |

  @id:slip.noise @rfc1144:4
  Scenario Outline: <link> recovers from damaged frames
    When I type "net start <link>; httpd\n"
    And the serial line damages one byte in 5000
    And I run "ftp http://10.0.2.15/a"
    Then the local file "a" is the same as the machine's file "/var/www/a"
    And the serial line has damaged at least 2 bytes

    Examples:
      | link  |
      | slip  |
      | cslip |
