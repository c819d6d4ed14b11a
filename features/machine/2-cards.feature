@machine @in-process @tlvc:nics @must
Feature: The machine finds its network cards, and runs one at a time
  At boot each driver looks at the I/O address that /bootopts gives it. The IRQ is taken only when the network starts.

  @id:cards.boot-lines @elks:networking
  Scenario: The manuals' boot lines
    Given the machine has the cards "ne1k@380, wd8013@320, 3c509@330"
    When the machine boots with "ne0=9,0x380,,0x80 wd0=11,0x320,0xCC00,0x80 3c0=15,0x300,,0x80"
    Then it says:
      """
      eth: ne0 at 0x380, irq 9, (ne1k) MAC 00:1f:11:02:60:2d, flags 0x80
      eth: wd0 at 0x320, irq 11, ram 0xcc00, (wd8013) MAC 00:00:C0:BC:8F:4B, flags 0x80
      eth: 3c0 at 0x300, irq 15, (3c509) MAC 00:a0:24:67:7f:b1 (HWconf: 330/9), flags 0x80
      """

  @id:cards.absent
  Scenario Outline: A card that is not found cannot be started (<case>)
    Given the machine has the card "ne2k@380"
    When the machine boots with "<option> net=ne0"
    Then it says "<line>"
    And it says "ktcp: failed to open eth device /dev/ne0\nNetwork start failed"

    Examples:
      | case      | option          | line                               |
      | elsewhere | ne0=9,0x300     | eth: ne0 at 0x300, irq 9 not found |
      | disabled  | ne0=9,0x0,,0x80 | eth: ne0 disabled                  |

  @id:cards.work
  Scenario Outline: The <card> carries traffic
    Given the machine has the card "<card>"
    And the machine is a 386/20
    And the machine's file "/root/a" holds 20000 random bytes
    And the machine boots with "net=<device>"
    When I run "ftp -a 10.0.2.15" with the input "get a\nput a b"
    Then the machine's file "/root/b" is the same as the machine's file "/root/a"

    Examples:
      | card   | device |
      | ne1k   | ne0    |
      | ne2k   | ne0    |
      | wd8003 | wd0    |
      | wd8013 | wd0    |
      | 3c509  | 3c0    |

  @id:cards.one-at-a-time
  Scenario: A second card cannot be started beside the first
    Given the machine boots with "net=ne0"
    When I type "net start wd0\n"
    Then it says "ktcp: already running on ne0\nNetwork start failed"

  @id:cards.shared-irq
  Scenario: The cards can share an IRQ, and be switched at run time
    Given the machine boots with "ne0=9 wd0=9 3c0=9 net=3c0"
    When I type "ping -c1 gateway; net stop; net start wd0; net stop; net start ne0\n"
    And I run "ftpget 10.0.2.15 /"
    Then the client sent "NLST"

  @id:cards.kept-irq
  Scenario: A 3Com may keep its IRQ
    Given the machine's 3Com card keeps its IRQ
    And the machine boots with "ne0=9 3c0=9 net=3c0"
    When I type "net stop; net start ne0\n"
    Then it says "ne0: Unable to use IRQ 9 (errno -16)"

  @id:cards.busy-irq
  Scenario: An IRQ that a serial port has shows only at the start
    When the machine boots with "ne0=7 comirq=,,7,10"
    Then it does not say "Unable"
    When I type "net start\n"
    Then it says "ne0: Unable to use IRQ 7 (errno -16)"

  @id:cards.wrong-irq
  Scenario: A card that is set to another IRQ is found, and hears nothing
    Given the machine's cards are set to IRQ 5
    When the machine boots with "ne0=9 net=ne0"
    Then it says "irq 9, (ne2k) MAC"
    When I type "ping -c1 gateway\n"
    Then it says "1 packets transmitted, 0 received"

  @id:cards.overflow
  Scenario Outline: Each card overflows in its own way, and then carries on (<case>)
    Given the machine has the card "<card>"
    And the machine is a PC/XT
    And the machine boots with "netbufs=0,0 <options>"
    And the second machine boots with "LOCALIP=10.0.2.16 net=ne0"
    When I type "ping -c1 elks15; ping -c <sent> -i 10 -s 1472 elks15; ping -c1 elks15\n"
    Then the output matches /^<sent> packets transmitted, <answered> received(?s:.*)^1 packets transmitted, 1 received/
    When I am at the machine's console
    And I type "\n"
    Then the output matches /\A<message>\n# \z/

    # One frame is with ktcp, the ring fills behind it, and the last frame is one too many.
    Examples:
      | case     | card   | options              | sent | answered | message                            |
      | ne1k     | ne1k   | net=ne0              | 6    | 1        | ne0: Rcv oflow \(0x10\), keep 0\\n |
      | ne2k     | ne2k   | net=ne0              | 11   | 4        | ne0: Rcv oflow \(0x10\), keep 3\\n |
      | wd8003   | wd8003 | net=wd0              | 6    | 2        | wd0: Rcv oflow \(0x10\), keep 1\\n |
      | wd8013   | wd8013 | net=wd0              | 11   | 4        | wd0: Rcv oflow \(0x10\), keep 3\\n |
      | 3c509    | 3c509  | net=3c0              | 3    | 2        | 3c0: Rcv oflow \(0x10\)\\n         |
      | quiet-4k | ne1k   | ne0=9,300,,4 net=ne0 | 3    | 1        |                                    |
