using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.FtpClients;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Tests.Interop;

/// <summary>The scenarios for clients against real ones. The golden results are also what findings quote as "others".</summary>
[Category("interop")]
[Category("long")]
internal sealed class KnownClientTests
{
    // Builds of Python differ in what they make of a missing close_notify, so this is Debian's.
    private const string Python = "/usr/bin/python3";

    [TestCase("curl")]
    [TestCase("wget")]
    [TestCase("lftp")]
    [TestCase("tnftp")]
    [TestCase("ftplib")]
    [TestCase("fluentftp")]
    public async Task IsJudgedAsItWasBefore(string name) => await Golden.VerifyAsync("any-client", name, await JudgeAsync(name));

    private static ClientCommands CommandsOf(string name)
    {
        if (name == "fluentftp")
        {
            var program = $"'{Path.Join(AppContext.BaseDirectory, "FluentFtp.Client")}'";
            return Wrapper(program) with { GetAll = $"{program} all plain {{host}} {{port}} {{user}} {{password}} {{path}}" };
        }

        Outside.RequireProgram(name == "ftplib" ? Python : name);
        return name == "ftplib"
            ? Wrapper($"{Python} -IS '{Repository.PathOf("samples/clients/ftplib_client.py")}'")
            : ClientCommands.Presets[name];
    }

    private static ClientCommands Wrapper(string program)
    {
        string Command(string errand) => $"{program} {errand} {{host}} {{port}} {{user}} {{password}} {{path}}";
        return new ClientCommands($"{Command("get plain")} {{file}}")
        {
            Put = $"{Command("put plain")} {{file}}",
            List = Command("list plain"),
            ResumeGet = $"{Command("resume plain")} {{file}}",
            TlsGet = $"{Command("get tls")} {{file}}",
            TlsPut = $"{Command("put tls")} {{file}}",
        };
    }

    private static async Task<string> JudgeAsync(string name)
    {
        var target = new ClientTarget(ClientTarget.Loopback, new CommandClient(name, CommandsOf(name)), ClientTarget.DefaultTimeout);
        var runner = new Runner(target, ClientTarget.Selection.Apply(FeatureLoader.BuiltIn)) { Jobs = 4 };

        var report = await runner.RunAsync(CancellationToken.None);

        Assert.That(SimulatedCheck.Lines(report, Status.Error), Is.Empty);
        return PeerBehaviour.Record(report);
    }
}
