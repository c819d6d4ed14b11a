using Conformance.Apps.Machine;
using Conformance.Apps.Programs;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>The first machine's serial line. The host is at its other end, with a terminal or with SLIP.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class SerialSteps(Attempt attempt, ProgramWorld world, MachineWorld machines)
{
    private Screen Screen => field ??= new Screen(attempt.Conversation, "s|");

    private MachineSetup FirstMachine => machines[MachineWorld.First];

    [Given("^a terminal is on the serial line$")]
    public void Plug()
    {
        FirstMachine.Hardware = FirstMachine.Hardware with { SerialService = SerialService.Shell };
        machines.Connect();
        machines.Serial.Receiver = value => Screen.Write([value]);
    }

    [StepDefinition("^I am at that terminal$")]
    public void SitDown()
    {
        var terminal = FirstMachine.Machine?.Kernel?.Serial?.Terminal ?? throw new FeatureException("the machine has not booted");
        world.Typist = new Typist(terminal, Screen, attempt.Clock) { Line = machines.Serial };
    }

    /// <summary>Sends the file as fast as the line takes it.</summary>
    [When($"^I paste the local file {StepPatterns.Quoted}$")]
    public async Task PasteAsync(string name)
    {
        await using var file = world.Client.Host.Files.OpenRead(UnixPath.Resolve(UnixPath.Root, name));
        attempt.Conversation.Note($"{file.Length} bytes are pasted");
        attempt.Conversation.IsMuted = true;
        await Process.CopyAsync(file, machines.Serial, long.MaxValue, attempt.Cancellation);
        while (machines.Serial.Backlog > 0)
            await attempt.Clock.DelayAsync(TimeSpan.FromSeconds(0.1));
        // The machine needs a moment to take the last bytes and echo them.
        await attempt.Clock.DelayAsync(TimeSpan.FromSeconds(1));
        attempt.Conversation.IsMuted = false;
    }

    [StepDefinition(@"^the serial line damages one byte in (\d{1,6})$")]
    public void Damage(int count)
    {
        machines.Serial.Noise = 1.0 / count;
        machines.Serial.Peer.Noise = 1.0 / count;
    }

    [Then(@"^the serial line has damaged at least (\d{1,4}) bytes$")]
    public void Damaged(int count)
    {
        var damaged = machines.Serial.Damaged + machines.Serial.Peer.Damaged;
        if (damaged < count)
            throw new FeatureException($"only {damaged} bytes were damaged, so the scenario proves little");
    }

    [Then(@"^the serial line has carried (more|fewer) than (\d{1,7}) bytes$")]
    public void Carried(string how, int count)
    {
        var sent = machines.Serial.Sent + machines.Serial.Peer.Sent;
        var holds = how == "more" ? sent > count : sent < count;
        Require(holds, $"expected the line to carry {how} than {count} bytes, but it carried {sent}");
    }
}
