using System.Net;
using System.Net.Sockets;
using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>The scenarios that the simulation cannot run, against our ftpd on real sockets: whole, and then broken.</summary>
[Category("faults")]
internal sealed class RealSocketFaultTests
{
    [TestCase("ftp.ipv6.epsv", "EPSV", 502)]
    [TestCase("ftp.ipv6.eprt", "EPRT", 502)]
    [TestCase("ftp.ipv6.pasv", "PASV", 227)]
    public Task Ipv6(string id, string verb, int code)
    {
        Outside.Require(Socket.OSSupportsIPv6, "IPv6 on loopback");
        return PassesAndThenFailsAsync(id, IPAddress.IPv6Loopback, Answer(verb, code, "(127,0,0,1,0,0)"));
    }

    [Explicit("writes 4 GiB twice")]
    [NonParallelizable]
    [TestCase("ftp.huge.round-trip")]
    [TestCase("ftp.huge.resume")]
    [TestCase("ftp.huge.size")]
    public Task Huge(string id) =>
        PassesAndThenFailsAsync(
            id,
            IPAddress.Loopback,
            id switch
            {
                "ftp.huge.resume" => Before("RETR", call => call.State.RestartOffset &= uint.MaxValue),
                "ftp.huge.size" => Answer("SIZE", 213, "3"),
                _ => Then("STOR", call =>
                {
                    using var file = call.Files.OpenWrite(call.Path);
                    file.Position = Math.Max(0, file.Length - 100_000);
                    file.Write("wrong"u8);
                }),
            }
        );

    private static async Task PassesAndThenFailsAsync(string id, IPAddress address, Action<Testbed> fault)
    {
        foreach (var (commands, status) in (ValueTuple<CommandTable, int>[])[(CommandTable.Standard, 0), (CommandsOf(fault), 1)])
        {
            await using var server = new NativeFtpd(commands: commands, address: address);
            var ran = await Tool.RunAsync("check", server.Url, "--only", id, "--strict");
            Assert.That((ran.Status, ran.Output.Contains("skip ", StringComparison.Ordinal)), Is.EqualTo((status, false)), ran.Output);
        }
    }
}
