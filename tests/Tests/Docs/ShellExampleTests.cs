using System.Text.RegularExpressions;

namespace Conformance.Tests.Docs;

/// <summary>Runs each shell block of the docs in a directory of its own, with free ports in place of the ones that it names.</summary>
[Category("docs")]
[Category("long")]
internal sealed partial class ShellExampleTests : IDisposable
{
    private const string LocalFileName = "notes.txt";
    private const string LocalFileText = "Notes from the client.";

    /// <summary>What a command may start with. Any other program could do anything to the machine, so it needs a decision.</summary>
    private static readonly string[] KnownPrograms = ["conform ", "curl ", "echo ", "printf ", "mkdir ", "cat ", "bash samples/"];

    /// <summary>On these ports the docs assume an FTP server, unless the block starts one itself.</summary>
    private static readonly string[] ServerPorts = ["2121", "2122"];

    private readonly TemporaryDirectory _directory = new();
    private readonly List<ExampleServer> _servers = [];

    private static IEnumerable<Example> Blocks() =>
        ExampleTests.Runnable(ExampleKind.Shell).Where(example => ShellScript.CommandsOf(example).Count > 0);

    [TestCaseSource(nameof(Blocks))]
    public async Task TheCommandsWork(Example example)
    {
        Outside.Require(OperatingSystem.IsLinux(), "Linux");
        var commands = ShellScript.CommandsOf(example);
        commands.ForEach(RequireHarmless);
        _directory.Write(LocalFileName, LocalFileText);
        Directory.CreateSymbolicLink(_directory["samples"], Repository.PathOf("samples"));

        var ran = commands.Exists(ShellScript.BootsInQemuMode) ? await RunInNamespaceAsync(commands) : await RunOnFreePortsAsync(commands);

        ran.RequireSuccess();
        Assert.That(ran.Output, Does.Not.Contain(": 0 passed"), "a run judged nothing");
        foreach (var command in commands)
            RequireEffectsOf(command, ran);
    }

    public void Dispose()
    {
        _servers.ForEach(server => server.Dispose());
        _directory.Dispose();
    }

    private static void RequireHarmless(string command)
    {
        var advice = $"\"{command}\" cannot be run here. Change it, or add it to {nameof(Exclusions)} with the reason.";
        Assert.That(KnownPrograms.Any(program => command.StartsWith(program, StringComparison.Ordinal)), $"Unknown program: {advice}");
        Assert.That(UrlOffLoopback().IsMatch(command), Is.False, $"A URL must name loopback and a port: {advice}");
    }

    private async Task<Ran> RunOnFreePortsAsync(List<string> commands)
    {
        var text = string.Join('\n', commands);
        var ports = new Dictionary<string, string>();
        foreach (var port in Port().Matches(text).Select(match => match.Value).Distinct())
        {
            if (ServerPorts.Contains(port) && !text.Contains($"--port {port}", StringComparison.Ordinal))
            {
                var server = await ExampleServer.StartAsync();
                _servers.Add(server);
                ports[port] = server.Port;
            }
            else
            {
                ports[port] = $"{Peer.FreePort()}";
            }
        }

        var mapped = commands.Select(command => Port().Replace(command, match => ports[match.Value]));
        return await RunAsync("bash", ["-c", ShellScript.Write(mapped)]);
    }

    /// <summary>The machine announces fixed ports for its data connections, so it gets a loopback of its own.</summary>
    private Task<Ran> RunInNamespaceAsync(List<string> commands)
    {
        Outside.Require(Environment.IsPrivilegedProcess, "root, for a network namespace");
        return RunAsync("unshare", ["--net", "bash", "-c", $"ip link set lo up\n{ShellScript.Write(commands)}"]);
    }

    private async Task<Ran> RunAsync(string program, string[] arguments)
    {
        var environment = new Dictionary<string, string>
        {
            ["PATH"] = $"{Path.GetDirectoryName(Repository.Conform)}:{Environment.GetEnvironmentVariable("PATH")}",
            // Keeps the user's own .netrc and .curlrc out of it.
            ["HOME"] = _directory.Path,
            // The port on which samples/ci/check-server starts its server.
            ["PORT"] = $"{Peer.FreePort()}",
        };
        using var shell = Outside.Start(program, arguments, _directory.Path, environment);
        return await Outside.FinishAsync(shell);
    }

    private void RequireEffectsOf(string command, Ran ran)
    {
        foreach (var name in Written().Matches(command).Select(match => match.Groups["name"].Value))
            Assert.That(HasContent(_directory[name]), $"\"{command}\" wrote nothing to {name}");

        if (command.Contains($"/{ExampleServer.FileName}", StringComparison.Ordinal))
        {
            var saved = _directory[ExampleServer.FileName];
            var received = File.Exists(saved) ? File.ReadAllText(saved) : ran.Output;
            Assert.That(received, Does.Contain(ExampleServer.FileText), $"\"{command}\" did not fetch the file");
        }

        if (command.Contains($"put {LocalFileName}", StringComparison.Ordinal))
            Assert.That(File.ReadAllText(_servers[0].Root[LocalFileName]), Is.EqualTo(LocalFileText));
    }

    private static bool HasContent(string path)
    {
        if (Directory.Exists(path))
            return Directory.EnumerateFiles(path).Any();
        return File.Exists(path) && new FileInfo(path).Length > 0;
    }

    [GeneratedRegex(@"://(?!([^/@\s]*@)?(127\.0\.0\.1|localhost):\d+(/|\s|$))")]
    private static partial Regex UrlOffLoopback();

    [GeneratedRegex(@"(?<=(127\.0\.0\.1|localhost)[: ]|(--port|--listen|-P) )\d+")]
    private static partial Regex Port();

    [GeneratedRegex(@" (-o|--json|--junit|--html|--cucumber|--pcap|--baseline) (?<name>[^\s{]\S*)")]
    private static partial Regex Written();
}
