@netbufs @in-process @tlvc:netbufs @must
Feature: Net buffers
  Between a card and ktcp the kernel may keep buffers of one frame each. On the heap each takes 1536 bytes and a header of 6.

  @id:netbufs.heap
  Scenario Outline: Heap buffers are taken at the start and freed at the stop (<case>)
    Given the machine boots with "<option>"
    When I type "meminfo; net start <link>; meminfo; net stop; meminfo\n"
    Then the output matches /24576 free(?s:.*) <free> free\nStopping network\n.* 24576 free/

    Examples:
      | case    | option      | link | free  |
      | ne0     | netbufs=2,1 | ne0  | 19950 |
      | wd0     | netbufs=3,0 | wd0  | 19950 |
      | 3c0     | netbufs=0,1 | 3c0  | 23034 |
      | default |             | ne0  | 18408 |

  @id:netbufs.passage
  Scenario Outline: Frames pass through the buffers that there are (<case>)
    Given the machine is a 386/20
    And the machine boots with "netbufs=<counts> net=<link>"
    When I type "ping -c3 gateway; netstat\n"
    Then it says "3 received"
    And the output matches /^ETH Via Netbufs +<received>  ETH Via Netbufs +<sent>$/

    Examples:
      | case | counts | link | received | sent |
      | ne0  | 2,1    | ne0  | 4        | 5    |
      | wd0  | 1,0    | wd0  | 4        | 0    |
      | 3c0  | 0,2    | 3c0  | 0        | 5    |
      | zero | 0,0    | ne0  | 0        | 0    |

  @id:netbufs.too-many
  Scenario: Too many exhaust the kernel's heap
    When the machine boots with "netbufs=12,4 net=ne0"
    Then it says "eth: Buffer alloc failed"
    And it says "Network start failed"

  @id:netbufs.boot-only
  Scenario: A change needs a reboot
    Given the machine boots with "netbufs=2,1"
    When I type "echo netbufs=1,0 >> /bootopts; net start; meminfo\n"
    Then it says "19950 free"
    When I type "reboot\nnet start; meminfo\n"
    Then it says "23034 free"

  @id:netbufs.static
  Scenario: Static buffers are there from the boot, whatever /bootopts says
    Given the machine's kernel was built with 1,1 static net buffers
    When the machine boots with "netbufs=3,3"
    Then it says "bufs 1r/1t"
    When I type "meminfo; net start; ping -c1 gateway; netstat; meminfo\n"
    Then the output matches /21504 free(?s:.*)Netbufs +2 (?s:.*)21504 free/

  @id:netbufs.none
  Scenario: A kernel without buffers moves frames straight to ktcp
    Given the machine's kernel was built without net buffers
    And the machine boots with "netbufs=3,3 net=ne0"
    When I type "ping -c1 gateway; netstat; meminfo\n"
    Then the output matches /1 received(?s:.*)Netbufs +0 .* 0$(?s:.*)24576 free/

  Rule: Receive buffers lengthen the burst that a machine survives, and do not speed a download up
    The guide says that they are worth more on a slower machine. That holds only in this sense: a slow machine overflows under traffic
    that a fast one takes with no buffers at all. A buffer holds one more frame and saves no work, so each adds about one frame to the
    burst that a PC/XT survives, and more for a faster machine, which empties it meanwhile. TCP seldom sends such a burst.

    @id:netbufs.longest
    Scenario Outline: With frames <gap> ms apart, a <cpu> with <buffers> receive buffers survives <frames> and not <more>
      Given the machine is a <cpu>
      And the machine has the card "ne1k"
      And the machine boots with "netbufs=<buffers>,0 net=ne0"
      And the second machine boots with "LOCALIP=10.0.2.16 net=ne0"
      When I type "ping -c1 elks15; ping -c<frames> -i <gap> -s 1472 elks15; ping -c<more> -i <gap> -s 1472 elks15\n"
      Then it says "<frames> packets transmitted, <frames> received"
      And it does not say "<more> received"

      Examples:
        | case     | cpu    | gap | buffers | frames | more |
        | xt-40-0  | PC/XT  | 40  | 0       | 5      | 6    |
        | xt-40-1  | PC/XT  | 40  | 1       | 6      | 7    |
        | xt-40-3  | PC/XT  | 40  | 3       | 8      | 9    |
        | xt-40-8  | PC/XT  | 40  | 8       | 14     | 15   |
        | xt-300-0 | PC/XT  | 300 | 0       | 12     | 13   |
        | xt-300-1 | PC/XT  | 300 | 1       | 15     | 16   |
        | 386-10-0 | 386/20 | 10  | 0       | 5      | 6    |
        | 386-10-3 | 386/20 | 10  | 3       | 8      | 9    |
        | 386-40-0 | 386/20 | 40  | 0       | 9      | 10   |
        | 386-40-1 | 386/20 | 40  | 1       | 11     | 12   |
        | 386-40-3 | 386/20 | 40  | 3       | 15     | 16   |

    @id:netbufs.download
    Scenario Outline: A PC/XT downloads as fast with netbufs=<counts> as with any other
      Given the machine is a PC/XT
      And the machine has the limits of ktcp
      And the machine has the card "ne1k"
      And the local file "a" holds 100000 random bytes
      And the host serves its files by FTP, and by HTTP on port 8000
      And the machine boots with "netbufs=<counts> net=ne0"
      And I note the time
      When I type "urlget http://10.0.2.2:8000/a > /dev/null\n"
      Then at least 17 seconds have passed
      And less than 19 seconds have passed

      Examples:
        | case  | counts |
        | none  | 0,0    |
        | three | 3,0    |
        | eight | 8,0    |

    @id:netbufs.burst
    Scenario Outline: Of eight frames 50 ms apart, a <cpu> with netbufs=<counts> answers <answered>
      Given the machine is a <cpu>
      And the machine has the card "ne1k"
      And the machine boots with "netbufs=<counts> net=ne0"
      And the second machine boots with "LOCALIP=10.0.2.16 net=ne0"
      When I type "ping -c1 elks15; ping -c8 -i 50 -s 1472 elks15\n"
      Then it says "8 packets transmitted, <answered> received"

      Examples:
        | case        | cpu    | counts | answered |
        | xt-without  | PC/XT  | 0,0    | 3        |
        | xt-with     | PC/XT  | 3,0    | 8        |
        | xt-transmit | PC/XT  | 0,3    | 3        |
        | 386-without | 386/25 | 0,0    | 8        |
        | 386-with    | 386/25 | 3,0    | 8        |
