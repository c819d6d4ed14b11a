using System.Net;
using System.Net.Sockets;
using Conformance.Apps.FtpIo;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Tests.Transcripts;

namespace Conformance.Tests.Clients;

/// <summary>ftpio(3), function by function.</summary>
internal sealed class FtpIoTests : IDisposable
{
    private const string Server = "10.0.2.15",
        Login = "< 220\n> USER anonymous\n< 230\n> TYPE I\n< 200\n";

    private readonly Testbed _testbed = new(new Simulator(1));
    private readonly Dictionary<string, string> _environment = [];
    private readonly StringWriter _log = new();

    private FtpLibrary Library =>
        new(new Host(_testbed.Site.Network, _testbed.Host.Files, _testbed.Simulator.Clock), _environment.GetValueOrDefault) { Log = _log };

    public void Dispose() => _log.Dispose();

    [Test]
    public void AFileGoesUpAndComesBackFromAnOffset() =>
        WithSession(async ftp =>
        {
            await PutAsync(ftp, "digits", "0123456789");
            await using var rest = await ftp.GetAsync("digits", 4);
            Assert.That((rest.Offset, await ReadAsync(rest)), Is.EqualTo((4, "456789")));
            Assert.That(
                (await ftp.GetSizeAsync("digits"), (await ftp.GetModifiedAsync("digits"))?.Year, ftp.ErrorCode),
                Is.EqualTo((10, 2024, 0))
            );
        });

    [Test]
    public void FailuresGiveTheManualsResultsAndLeaveTheSessionUsable() =>
        WithSession(async ftp =>
        {
            Assert.That(
                (await ftp.ChangeDirectoryAsync("absent"), await ftp.GetSizeAsync("absent"), await ftp.GetModifiedAsync("absent")),
                Is.EqualTo((550, -1, (DateTimeOffset?)null))
            );
            Assert.That(
                (await CodeOfAsync(ftp.GetAsync("absent")), ftp.ErrorCode, FtpLibrary.ErrorString(550)),
                Is.EqualTo((550, 550, "File unavailable"))
            );
            Assert.That((await ftp.ChangeDirectoryAsync("/"), ftp.ErrorCode), Is.EqualTo((0, 0)));
            Assert.That(await CodeOfAsync(Library.LoginAsync(Server, "tester", "wrong")), Is.EqualTo(530));
            Assert.That(
                await CodeOfAsync(Library.LoginAsync(Server, family: AddressFamily.InterNetworkV6)),
                Is.EqualTo(FtpException.NoReply)
            );
        });

    [Test]
    public void AsciiTypeConvertsLineEndsAndBinaryDoesNot() =>
        WithSession(async ftp =>
        {
            await PutAsync(ftp, "dos", "a\r\nb\r");
            await ftp.AsciiAsync();
            Assert.That(await ReadAsync(await ftp.GetAsync("dos")), Is.EqualTo("a\nb\r"));
            await ftp.BinaryAsync();
            Assert.That(await ReadAsync(await ftp.GetAsync("dos")), Is.EqualTo("a\r\nb\r"));
        });

    [TestCase(null, true, "EPSV")]
    [TestCase(null, false, "PORT")]
    [TestCase("no", true, "PORT")]
    [TestCase("NO", true, "PORT")]
    [TestCase("", false, "EPSV")]
    public void TheEnvironmentOverridesPassive(string? variable, bool passive, string command)
    {
        if (variable is not null)
            _environment["FTP_PASSIVE_MODE"] = variable;
        WithSession(async ftp =>
        {
            await PutAsync(ftp, "empty", "");
            (ftp.Passive, ftp.Verbose) = (passive, true);
            Assert.That(await ReadAsync(await ftp.GetAsync("empty")), Is.Empty);
            Assert.That(_log.ToString(), Does.StartWith($"---> {command}"));
        });
    }

    [Test]
    public void AVerboseLoginHidesThePassword() =>
        WithSession(async _ =>
        {
            await using var ftp = await Library.LoginAsync(Server, "tester", "secret", verbose: true);
            Assert.That(_log.ToString(), Does.Contain("---> PASS ****").And.Contain("230").And.Not.Contain("secret"));
        });

    [Test]
    public void ATransferThatIsBrokenOffKeepsTheOldFileAndTheSession() =>
        WithSession(async ftp =>
        {
            await PutAsync(ftp, "big", new string('x', 2_000_000));
            await using (var download = await ftp.GetAsync("big"))
                await download.ReadExactlyAsync(new byte[10]);
            await using var upload = await ftp.PutAsync("big");
            await upload.WriteAsync(new byte[10]);
            Assert.That(ftp.GetSizeAsync("big").Exception?.InnerException, Is.InstanceOf<InvalidOperationException>());
            await upload.AbortAsync();
            Assert.That(await ftp.GetSizeAsync("big"), Is.EqualTo(2_000_000));
        });

    [Test]
    public void AFullDiskFailsTheUpload()
    {
        _testbed.Host = _testbed.Host with { Files = new MemoryFileSystem(_testbed.Simulator.Clock, 1000) };
        WithSession(async ftp => Assert.That(await CodeOfAsync(PutAsync(ftp, "big", new string('x', 2_000_000))), Is.AnyOf(452, 552)));
    }

    [Test]
    public void AUrlNamesTheDirectoryAndTheFile() =>
        WithSession(async ftp =>
        {
            _testbed.Host.Files.CreateDirectory("/a b", UnixFileMode.UserRead);
            await using (var upload = await Library.PutUrlAsync($"ftp://{Server}/a%20b/c", "tester", "secret"))
                await upload.WriteAsync("by URL"u8.ToArray());
            Assert.That(await ReadAsync(await Library.GetUrlAsync($"ftp://tester:secret@{Server}/a%20b/c")), Is.EqualTo("by URL"));
            Assert.That(await CodeOfAsync(Library.GetUrlAsync($"ftp://tester:secret@{Server}/absent/c")), Is.EqualTo(550));
            Assert.That(ftp.GetSizeAsync("c\r\nDELE c").Exception?.InnerException, Is.InstanceOf<FormatException>());
        });

    [Test]
    public void ARestartThatIsRefusedStartsAtZeroAndALateFailureIsNoEnd() =>
        WithMock($"{Login}> EPSV\n< 229 (|||{{port}}|)\n> REST 4\n< 502\n> RETR a\n< 150\n<< 01234\n< 451", async () =>
        {
            await using var ftp = await Library.LoginAsync(Server, port: 2121);
            var stream = await ftp.GetAsync("a", 4);
            Assert.That((stream.Offset, await CodeOfAsync(ReadAsync(stream))), Is.EqualTo((0, 451)));
        });

    [Test]
    public void FtpTimeoutEndsTheWaitAndTheSession()
    {
        _environment["FTP_TIMEOUT"] = "7";
        WithMock($"{Login}> CWD a\n! delay 9000 ms\n< 250", async () =>
        {
            await using var ftp = await Library.LoginAsync(Server, port: 2121);
            Assert.That(
                (await CodeOfAsync(ftp.ChangeDirectoryAsync("a")), (int)_testbed.Simulator.Now.TotalSeconds),
                Is.EqualTo((FtpException.NoReply, 7))
            );
            Assert.That(
                await CodeOfAsync(ftp.ChangeDirectoryAsync("b")),
                Is.EqualTo(FtpException.NoReply),
                "the late 250 is not taken for this one's"
            );
        });
    }

    [TestCase("vsftpd", true, false)]
    [TestCase("proftpd", false, false)]
    [TestCase("pyftpdlib", false, true)]
    [Category("interop")]
    public async Task WorksWithARealServerThroughTheSynchronousMethods(string name, bool passive, bool ipv6)
    {
        using var peer = await Peer.StartAsync(name, "", ipv6);
        var url = new Uri(peer.Url);
        await using var ftp = await new FtpLibrary().LoginAsync(url.IdnHost, "tester", "secret", url.Port);
        ftp.Passive = passive;

        using (var upload = await ftp.PutAsync("a"))
            new MemoryStream(Bytes.Random(300_000)).CopyTo(upload);
        using var received = new MemoryStream();
        using (var download = await ftp.GetAsync("a", 1000))
            download.CopyTo(received);

        Assert.That(File.ReadAllBytes(peer.Root["a"]).SequenceEqual(Bytes.Random(300_000)));
        Assert.That(received.ToArray().SequenceEqual(Bytes.Random(300_000).AsSpan(1000)));
    }

    private static async Task PutAsync(FtpConnection ftp, string name, string text)
    {
        await using var stream = await ftp.PutAsync(name);
        await stream.WriteAsync(System.Text.Encoding.UTF8.GetBytes(text));
    }

    private static async Task<string> ReadAsync(FtpStream stream)
    {
        await using (stream)
            return System.Text.Encoding.UTF8.GetString(await TwoHosts.ReadToEndAsync(stream, piece: 3));
    }

    private static async Task<int?> CodeOfAsync(Task operation)
    {
        await operation.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return (operation.Exception?.InnerException as FtpException)?.Code;
    }

    private void WithSession(Func<FtpConnection, Task> test) =>
        _testbed.Simulator.Run(async () =>
        {
            _testbed.Start();
            await using var ftp = await Library.LoginAsync(Server, "tester", "secret");
            await test(ftp);
        });

    private void WithMock(string transcript, Func<Task> test) =>
        _testbed.Simulator.Run(() =>
        {
            _ = new MockServer(Stage.Parse(transcript), _testbed.Server, _testbed.Simulator.Clock).PlayAsync(
                _testbed.Server.Listen(new IPEndPoint(IPAddress.Any, 2121)),
                default
            );
            return test();
        });
}
