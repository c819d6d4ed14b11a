using System.Collections.Concurrent;
using System.Collections.Specialized;
using System.Globalization;
using System.Runtime.ExceptionServices;
using Reqnroll;
using Reqnroll.Analytics;
using Reqnroll.Bindings;
using Reqnroll.BoDi;
using Reqnroll.Configuration;
using Reqnroll.Infrastructure;
using Reqnroll.Plugins;
using Reqnroll.Tracing;
using Reqnroll.UnitTestProvider;

namespace Conformance.Harness.Running;

/// <summary>Drives Reqnroll's runtime with scenarios that were parsed at run time.</summary>
internal static class StepRuntime
{
    private static readonly Lazy<Task<IObjectContainer>> Global = new(() => Task.Run(StartAsync));
    private static readonly ConcurrentDictionary<(StepDefinitionType, string), string?> Owners = new();
    private static readonly HashSet<System.Reflection.Assembly> Added = [typeof(StepRuntime).Assembly];
    private static readonly CultureInfo Language = CultureInfo.GetCultureInfo("en-US");

    public static IObjectContainer Container => Global.Value.GetAwaiter().GetResult();

    /// <summary>Starts Reqnroll in the background.</summary>
    public static void WarmUp() => _ = Global.Value;

    /// <summary>Adds a user's step classes, once.</summary>
    public static void AddSteps(System.Reflection.Assembly assembly)
    {
        lock (Added)
        {
            if (!Added.Add(assembly))
                return;
            var builder = Container.Resolve<Reqnroll.Bindings.Discovery.IRuntimeBindingRegistryBuilder>();
            builder.BuildBindingsFromAssembly(assembly);
            builder.BuildingCompleted();
            Owners.Clear();
        }
    }

    public static bool IsDefined(Step step) => OwnerOf(step) is not null;

    /// <summary>The name of the class that defines a step.</summary>
    public static string? OwnerOf(Step step) =>
        Owners.GetOrAdd((step.Kind, step.Text), _ =>
            Container
                .Resolve<IBindingRegistry>()
                .GetConsideredStepDefinitions(step.Kind, step.Text)
                .FirstOrDefault(binding => binding.Regex.IsMatch(step.Text))
                ?.Method.Type.Name
        );

    /// <summary>Runs the steps in order and rethrows what the first to fail threw. Step classes can ask for the <paramref name="services"/>.</summary>
    public static async Task RunAsync(Trial trial, params object[] services)
    {
        var manager = Container.Resolve<ITestRunnerManager>();
        var runner = manager.GetTestRunner();
        try
        {
            await runner.OnFeatureStartAsync(new FeatureInfo(Language, "", trial.Scenario.Feature, ""));
            runner.OnScenarioInitialize(new ScenarioInfo(trial.Scenario.Name, "", [], new OrderedDictionary()), null);
            foreach (var service in services.Append(trial))
                runner.ScenarioContext.ScenarioContainer.RegisterInstanceAs(service, service.GetType());
            await runner.OnScenarioStartAsync();
            while (trial.MoveToNextStep())
            {
                await RunStepAsync(runner, trial.Step);
                if (runner.ScenarioContext.TestError is { } error)
                    ExceptionDispatchInfo.Throw(error);
                if (runner.ScenarioContext.ScenarioExecutionStatus != ScenarioExecutionStatus.OK)
                    throw new FeatureException($"the step cannot run: {runner.ScenarioContext.ScenarioExecutionStatus}");
            }
        }
        finally
        {
            await runner.OnScenarioEndAsync();
            await runner.OnFeatureEndAsync();
            manager.ReleaseTestRunnerToPool(runner);
        }
    }

    private static Task RunStepAsync(ITestRunner runner, Step step)
    {
        var table = step.Table is null ? null : new Table(step.Table[0]);
        foreach (var row in step.Table?.Skip(1) ?? [])
            table!.AddRow(row);
        return step.Kind switch
        {
            StepDefinitionType.Given => runner.GivenAsync(step.Text, step.DocString, table, step.Keyword),
            StepDefinitionType.When => runner.WhenAsync(step.Text, step.DocString, table, step.Keyword),
            _ => runner.ThenAsync(step.Text, step.DocString, table, step.Keyword),
        };
    }

    private static async Task<IObjectContainer> StartAsync()
    {
        var assembly = typeof(StepRuntime).Assembly;
        var container = new ContainerBuilder(new Dependencies()) { SkipLoadingProvider = true }.CreateGlobalContainer(
            assembly,
            new Quiet()
        );
        var manager = container.Resolve<ITestRunnerManager>();
        manager.Initialize(assembly);
        // The first runner builds the binding registry.
        manager.ReleaseTestRunnerToPool(manager.GetTestRunner());
        await manager.FireTestRunStartAsync();
        return container;
    }

    private sealed class Dependencies : DefaultDependencyProvider
    {
        public override void RegisterGlobalContainerDefaults(ObjectContainer container)
        {
            base.RegisterGlobalContainerDefaults(container);
            var quiet = new Quiet();
            container.RegisterInstanceAs<IUnitTestRuntimeProvider>(quiet);
            container.RegisterInstanceAs<ITraceListener>(quiet);
            container.RegisterInstanceAs<IEnvironmentReqnrollTelemetryChecker>(quiet);
            container.RegisterInstanceAs<IRuntimePluginLocator>(quiet);
        }
    }

    /// <summary>No telemetry, output or test framework, and no plugin or configuration from the user's directory.</summary>
    private sealed class Quiet
        : IUnitTestRuntimeProvider,
            IThreadSafeTraceListener,
            IEnvironmentReqnrollTelemetryChecker,
            IRuntimePluginLocator,
            IRuntimeConfigurationProvider
    {
        public bool IsReqnrollTelemetryEnabled() => false;

        public IReadOnlyList<string> GetAllRuntimePlugins() => [];

        public ReqnrollConfiguration LoadConfiguration(ReqnrollConfiguration reqnrollConfiguration) => reqnrollConfiguration;

        public ScenarioExecutionStatus? DetectExecutionStatus(Exception exception) => null;

        public void TestPending(string message) => throw new FeatureException(message);

        public void TestInconclusive(string message) => throw new FeatureException(message);

        public void TestIgnore(string message) => throw new SkipException(message);

        public void WriteTestOutput(string message) { }

        public void WriteToolOutput(string message) { }
    }
}
